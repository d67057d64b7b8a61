// Whether a server is reached by HTTP/2 or 3. Another origin tells that only with Timing-Allow-Origin.

const multiplexed: Set<string> = new Set();
let observer: PerformanceObserver | undefined;

/** False until one of its responses has ended. */
export function isMultiplexed(url: string): boolean {
  if (!observer && typeof location !== 'undefined') {
    observer = new PerformanceObserver((list) => {
      for (const { name, nextHopProtocol } of list.getEntries() as PerformanceResourceTiming[])
        if (/^h[23]/.test(nextHopProtocol)) multiplexed.add(new URL(name).origin);
    });
    observer.observe({ type: 'resource', buffered: true });
  }
  return multiplexed.size > 0 && multiplexed.has(new URL(url).origin);
}
