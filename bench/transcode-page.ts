// The browser's half of the measures of `transcode`.
import { download, openMedia, transcode } from 'apv-player';

/** Exports the page's file at 1080p. Gives the milliseconds in all, and the longest task of 50 ms or more. */
export async function exportH264(
  frames: number,
  name?: string,
  bitrate?: number,
): Promise<{ time: number; longestTask: number }> {
  const start = performance.now();
  const media = await openMedia(document.querySelector('input')!.files![0]);
  let longestTask = 0;
  const observer = new PerformanceObserver((list) =>
    list.getEntries().forEach(({ duration }) => (longestTask = Math.max(longestTask, duration))),
  );
  observer.observe({ type: 'longtask' });
  const options = { to: frames - 1, height: 1080, codec: 'h264', bitrate } as const;
  const file = name && (await transcode(media, options));
  if (!name) await transcode(media, { ...options, target: new WritableStream() });
  const time = performance.now() - start;
  observer.disconnect();
  media.close();
  if (file) download(file, name);
  return { time, longestTask };
}
