// SMPTE timecode, drop-frame included.

export interface TimecodeStart {
  /** The number of the clip's first frame, counted from 00:00:00:00. */
  frame: number;
  /** Labels a second. */
  rate: number;
  dropFrame: boolean;
  wraps: boolean;
}

export function plainTimecode(frameRate: number): TimecodeStart {
  return { frame: 0, rate: Math.max(1, Math.round(frameRate) || 30), dropFrame: false, wraps: false };
}

/** Labels skipped at the start of each minute but every tenth. */
function droppedLabels({ rate, dropFrame }: TimecodeStart): number {
  return dropFrame && rate % 30 === 0 ? rate / 15 : 0;
}

export function formatTimecode(start: TimecodeStart, index: number): string {
  const { rate } = start;
  const dropped = droppedLabels(start);
  const frame = Math.abs(start.frame + index);
  const tenMinutes = rate * 600 - 9 * dropped;
  const minutesIn = Math.floor(Math.max((frame % tenMinutes) - dropped, 0) / (rate * 60 - dropped));
  const label = frame + dropped * (9 * Math.floor(frame / tenMinutes) + minutesIn);
  const seconds = Math.floor(label / rate);
  const hours = Math.floor(seconds / 3600);
  const [hh, mm, ss, ff] = [
    start.wraps ? hours % 24 : hours,
    Math.floor(seconds / 60) % 60,
    seconds % 60,
    label % rate,
  ].map((part) => String(part).padStart(2, '0'));
  return `${start.frame + index < 0 ? '-' : ''}${hh}:${mm}:${ss}${dropped ? ';' : ':'}${ff}`;
}

/** The index of the frame with this label, or undefined if no frame can have it. Leading fields may be left out. */
export function parseTimecode(start: TimecodeStart, text: string): number | undefined {
  if (!/^\d+([:;.]\d+){1,3}$/.test(text)) return undefined;
  const first = formatTimecode(start, 0).split(/[:;]/);
  const given = text.split(/[:;.]/);
  const [hours, minutes, seconds, frames] = [...first.slice(0, 4 - given.length), ...given].map(Number);
  const dropped = droppedLabels(start);
  if (minutes > 59 || seconds > 59 || frames >= start.rate) return undefined;
  if (seconds === 0 && frames < dropped && minutes % 10 !== 0) return undefined;
  const allMinutes = hours * 60 + minutes;
  const index =
    (allMinutes * 60 + seconds) * start.rate +
    frames -
    dropped * (allMinutes - Math.floor(allMinutes / 10)) -
    start.frame;
  return index < 0 && start.wraps ? index + 144 * (start.rate * 600 - 9 * dropped) : index;
}
