// The items of an OpenTimelineIO file, and their times.

export type Time = { rate: number; value: number };
type TimeRange = { start_time: Time; duration: Time };
type Reference = { target_url?: string; available_range?: TimeRange | null };

export interface OtioMarker {
  name?: string;
  comment?: string;
  color?: string | { name?: string } | null;
  marked_range?: TimeRange;
  range?: TimeRange;
  metadata?: { fcp_xml?: { comment?: string | null }; Resolve_OTIO?: { Note?: string } } & Record<
    string,
    object | undefined
  >;
}

export interface Item {
  OTIO_SCHEMA: string;
  name?: string;
  kind?: string;
  source_range?: TimeRange | null;
  markers?: OtioMarker[];
  effects?: { time_scalar?: number }[];
  metadata?: Record<string, object | undefined>;
  tracks?: Item;
  children?: Item[];
  media_reference?: Reference | null;
  media_references?: Record<string, Reference>;
  active_media_reference_key?: string;
}

export const is = ({ OTIO_SCHEMA }: Item, kind: string): boolean => OTIO_SCHEMA.startsWith(`${kind}.`);

/** Some programs write 24000/1001 as 23.976 or 23.98. */
export function exactRate(rate: number): number {
  const ntsc = (1000 * Math.round(rate)) / 1001;
  return Math.abs(ntsc / rate - 1) < 2e-4 ? ntsc : rate;
}

export function secondsOf(time: Time | undefined): number {
  const { rate = NaN, value = NaN } = time ?? {};
  if (!(rate > 0 && Number.isFinite(value))) throw new TypeError('A time has no rate or no value.');
  return value / exactRate(rate);
}

export function referenceOf(item: Item): Reference {
  return item.media_references?.[item.active_media_reference_key ?? 'DEFAULT_MEDIA'] ?? item.media_reference ?? {};
}

export const usedRangeOf = (item: Item): TimeRange | null | undefined =>
  item.source_range ?? referenceOf(item).available_range;

export function startOf(item: Item): number {
  const range = usedRangeOf(item);
  return range ? secondsOf(range.start_time) : 0;
}

function durationOf(item: Item): number {
  const range = usedRangeOf(item);
  if (range) return secondsOf(range.duration);
  const join = is(item, 'Track')
    ? (a: number, b: number): number => a + b
    : (a: number, b: number): number => Math.max(a, b);
  return (item.children ?? []).map(durationOf).reduce(join, 0);
}

/** How many seconds of an item pass in one second of its parent. It is 0 for a freeze frame, and negative in reverse. */
export function speedOf({ effects }: Item): number {
  return (effects ?? []).reduce(
    (speed, { time_scalar }) => speed * (Number.isFinite(time_scalar) ? time_scalar! : 1),
    1,
  );
}

/** How far into the part that it uses an item is, after this many seconds of its parent. */
function played(item: Item, seconds: number): number {
  const speed = speedOf(item);
  const lastFrame = durationOf(item) - 1 / (usedRangeOf(item)?.duration.rate ?? Infinity);
  return Math.abs(speed) * (speed < 0 ? lastFrame - seconds : seconds);
}

/** The clips that lie at a time of this item's own, from the top down, each with its own time. */
export function* clipsAt(item: Item, time: number): Generator<[Item, number]> {
  if (is(item, 'Clip')) yield [item, time];
  const inRow = is(item, 'Track');
  let start = 0;
  for (const child of inRow ? (item.children ?? []) : [...(item.children ?? [])].reverse()) {
    const within = time - start;
    const duration = durationOf(child);
    if (within > -1e-6 && within < duration - 1e-6 && child.kind !== 'Audio')
      yield* clipsAt(child, startOf(child) + played(child, within));
    if (inRow) start += duration;
  }
}
