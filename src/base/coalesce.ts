/** Returns a function that runs `work` in a microtask: once, however often it is called before then. */
export function coalesce(work: () => void): () => void {
  let queued = false;
  return (): void => {
    if (queued) return;
    queued = true;
    queueMicrotask(() => {
      queued = false;
      work();
    });
  };
}
