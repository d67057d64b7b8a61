// SMPTE timecode, drop-frame included.

export interface TimecodeFormat {
  /** Labels to a second of timecode, and to a second of time: 30 and 29.97. */
  rate: number;
  exactRate: number;
  dropFrame: boolean;
  wraps: boolean;
}

/** A stretch in which the timecode counts on without a jump. */
export interface TimecodeRun {
  format: TimecodeFormat;
  /** In seconds. */
  time: number;
  /** The count from 00:00:00:00 at that time. It has a fraction where the run starts inside a label. */
  count: number;
  /** 1, unless an edit holds the picture or changes its speed. */
  speed: number;
}

export function formatAtRate(frameRate: number, dropFrame: boolean, wraps: boolean): TimecodeFormat {
  const rate = Math.round(frameRate);
  return { rate: rate || 30, exactRate: rate ? frameRate : 30, dropFrame, wraps };
}

export function countAt({ format, time, count, speed }: TimecodeRun, at: number): number {
  return count + (at - time) * speed * format.exactRate;
}

/** Labels skipped at the start of each minute but every tenth. */
function droppedLabels({ rate, dropFrame }: TimecodeFormat): number {
  return dropFrame && rate % 30 === 0 ? rate / 15 : 0;
}

export function countInDay(format: TimecodeFormat): number {
  return 144 * (format.rate * 600 - 9 * droppedLabels(format));
}

export function formatTimecode(format: TimecodeFormat, count: number): string {
  const { rate } = format;
  const dropped = droppedLabels(format);
  const frame = Math.abs(count);
  const tenMinutes = rate * 600 - 9 * dropped;
  const minutesIn = Math.floor(Math.max((frame % tenMinutes) - dropped, 0) / (rate * 60 - dropped));
  const label = frame + dropped * (9 * Math.floor(frame / tenMinutes) + minutesIn);
  const seconds = Math.floor(label / rate);
  const hours = Math.floor(seconds / 3600);
  const [hh, mm, ss, ff] = [
    format.wraps ? hours % 24 : hours,
    Math.floor(seconds / 60) % 60,
    seconds % 60,
    label % rate,
  ].map((part) => String(part).padStart(2, '0'));
  return `${count < 0 ? '-' : ''}${hh}:${mm}:${ss}${dropped ? ';' : ':'}${ff}`;
}

/** Undefined if no frame can have this label. Leading fields that are left out are those of the count `near`. */
export function parseTimecode(format: TimecodeFormat, text: string, near: number = 0): number | undefined {
  if (!/^\d{1,9}([:;.]\d+){1,3}$/.test(text)) return undefined;
  const first = formatTimecode(format, near).split(/[:;]/);
  const given = text.split(/[:;.]/);
  const [hours, minutes, seconds, frames] = [...first.slice(0, 4 - given.length), ...given].map(Number);
  const dropped = droppedLabels(format);
  if (minutes > 59 || seconds > 59 || frames >= format.rate) return undefined;
  if (seconds === 0 && frames < dropped && minutes % 10 !== 0) return undefined;
  const allMinutes = hours * 60 + minutes;
  return (allMinutes * 60 + seconds) * format.rate + frames - dropped * (allMinutes - Math.floor(allMinutes / 10));
}
