/** m:ss.cc, with hours where the clip is that long. */
export function formatTime(seconds: number, duration: number = seconds): string {
  const hundredths = Math.floor((Number.isFinite(seconds) ? seconds : 0) * 100 + 1e-4);
  const two = (value: number): string => String(Math.floor(value)).padStart(2, '0');
  const long = (duration >= 3600 && duration < Infinity) || seconds >= 3600;
  const minutes = long
    ? `${Math.floor(hundredths / 360000)}:${two((hundredths / 6000) % 60)}`
    : Math.floor(hundredths / 6000);
  return `${minutes}:${two((hundredths / 100) % 60)}.${two(hundredths % 100)}`;
}
