// Notices when the command that serves this page has ended. A later run has another address, and may serve another card.

/** In milliseconds. An open request would take one of the six connections that the browser allows the clips. */
const POLL_INTERVAL: number = 2000;

/** `url` is any address that only this run of the command answers. */
export function watchConnection(url: string, onChange: (isConnected: boolean) => void): void {
  let wasConnected = true;
  const poll = async (): Promise<void> => {
    const isConnected = await fetch(url, { method: 'HEAD', cache: 'no-store' }).then(
      ({ ok }) => ok,
      () => false,
    );
    if (isConnected !== wasConnected) onChange(isConnected);
    wasConnected = isConnected;
    setTimeout(() => void poll(), POLL_INTERVAL);
  };
  void poll();
}
