// OpenTimelineIO from any program. A marker on a track or a stack goes to the topmost clip under it.
import { decodeName } from '../../decode-name.js';
import { checkMarkers, type FrameRange, type Marker } from '../marker.js';
import { type CheckedClip, exactRate, type Findings, type Report, SourceTime } from './clip.js';
import { nearestColor } from './colors.js';
import { ClipMatcher } from './match.js';
import { METADATA_KEY } from './otio-writer.js';

const MAX_DEPTH: number = 64;

type Time = { rate: number; value: number };
type TimeRange = { start_time: Time; duration: Time };
type Reference = { target_url?: string; available_range?: TimeRange | null };

interface OtioMarker {
  name?: string;
  comment?: string;
  color?: string | { name?: string } | null;
  marked_range?: TimeRange;
  range?: TimeRange;
  metadata?: { fcp_xml?: { comment?: string | null } } & Record<string, object | undefined>;
}

export interface Item {
  OTIO_SCHEMA: string;
  name?: string;
  kind?: string;
  source_range?: TimeRange | null;
  markers?: OtioMarker[];
  tracks?: Item;
  children?: Item[];
  media_reference?: Reference | null;
  media_references?: Record<string, Reference>;
  active_media_reference_key?: string;
}

const is = ({ OTIO_SCHEMA }: Item, kind: string): boolean => OTIO_SCHEMA.startsWith(`${kind}.`);

function secondsOf(time: Time | undefined): number {
  const { rate = NaN, value = NaN } = time ?? {};
  if (!(rate > 0 && Number.isFinite(value))) throw new TypeError('A time has no rate or no value.');
  return value / exactRate(rate);
}

function referenceOf(item: Item): Reference {
  return item.media_references?.[item.active_media_reference_key ?? 'DEFAULT_MEDIA'] ?? item.media_reference ?? {};
}

const usedRangeOf = (item: Item): TimeRange | null | undefined =>
  item.source_range ?? referenceOf(item).available_range;

function startOf(item: Item): number {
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

/** The clips that lie at a time of this item's own, from the top down, each with its own time. */
function* clipsAt(item: Item, time: number): Generator<[Item, number]> {
  if (is(item, 'Clip')) yield [item, time];
  const inRow = is(item, 'Track');
  let start = 0;
  for (const child of inRow ? (item.children ?? []) : [...(item.children ?? [])].reverse()) {
    const [within, duration] = [time - start, durationOf(child)];
    if (within > -1e-6 && within < duration - 1e-6 && child.kind !== 'Audio')
      yield* clipsAt(child, within + startOf(child));
    if (inRow) start += duration;
  }
}

function textOf({ name, comment, metadata }: OtioMarker): string {
  return [...new Set([name, comment, metadata?.fcp_xml?.comment])].filter(Boolean).join('\n');
}

/** From the times of a clip on the timeline to the frames of its file. */
class FrameScale {
  readonly #origin: number;
  /** Editors count 23.976 as 24. */
  readonly #perSecond: number;

  constructor(item: Item, clip: CheckedClip) {
    const [source, used, available] = [new SourceTime(clip), usedRangeOf(item), referenceOf(item).available_range];
    const rate = exactRate(used?.start_time.rate ?? source.rate);
    this.#perSecond = Math.round(rate) === Math.round(source.rate) ? rate : source.rate;
    const first = startOf(item) * this.#perSecond;
    const stated = available ? [secondsOf(available.start_time) * this.#perSecond] : [];
    const origins = [...stated, source.start, source.start - source.framesInDay, 0];
    this.#origin =
      origins.find((origin) => first > origin - 0.5 && first < origin + clip.info.frameCount) ?? origins[0];
  }

  frameAt(seconds: number): number {
    return Math.round(seconds * this.#perSecond - this.#origin) + 0;
  }

  lengthOf(duration: Time): number {
    return Math.max(1, Math.round(secondsOf(duration) * this.#perSecond));
  }
}

class OtioReader {
  readonly #places: Map<Item, number> = new Map();
  readonly #found: Map<number, { range?: FrameRange; markers: Marker[] }> = new Map();
  readonly #matchers: Record<string, ClipMatcher>;

  constructor(
    private readonly clips: readonly CheckedClip[],
    private readonly report: Report,
  ) {
    this.#matchers = { Video: new ClipMatcher(clips), Audio: new ClipMatcher(clips) };
  }

  get findings(): Findings {
    const findings: Findings = new Map();
    for (const [place, { range = null, markers }] of this.#found) {
      const isWhole = range?.from === 0 && range.to === this.clips[place].info.frameCount - 1;
      findings.set(place, { range: isWhole ? null : range, markers: checkMarkers(markers) });
    }
    return findings;
  }

  read(item: Item, depth: number = 0, kind: string = 'Video'): void {
    if (depth > MAX_DEPTH) throw new TypeError(`It is nested more than ${MAX_DEPTH} deep.`);
    for (const child of item.tracks ? [item.tracks] : (item.children ?? []))
      this.read(child, depth + 1, item.kind === 'Audio' ? 'Audio' : kind);
    if (is(item, 'Clip')) this.#readClip(item, kind);
    for (const marker of item.markers ?? []) this.#readMarker(item, marker, kind);
  }

  /** A clip that is used more than once gets the range that covers all uses. */
  #readClip(item: Item, kind: string): void {
    const names = [item.name, decodeName(referenceOf(item).target_url ?? '')].filter((name) => !!name) as string[];
    const place = this.#matchers[kind].find(...names);
    if (place === undefined) return this.report(`There is no clip named ${names[0] ?? '(nothing)'}.`);
    this.#places.set(item, place);
    const [clip, found] = [this.clips[place], this.#found.get(place) ?? { markers: [] }];
    this.#found.set(place, found);
    if (!item.source_range || kind === 'Audio') return;
    const scale = new FrameScale(item, clip);
    const first = scale.frameAt(startOf(item));
    const [from, to] = [
      Math.max(0, first),
      Math.min(clip.info.frameCount, first + scale.lengthOf(item.source_range.duration)) - 1,
    ];
    if (from > to) return this.report(`The range of ${clip.name} lies outside that clip.`);
    found.range = { from: Math.min(from, found.range?.from ?? from), to: Math.max(to, found.range?.to ?? to) };
  }

  #readMarker(owner: Item, marker: OtioMarker, kind: string): void {
    const [range, text] = [marker.marked_range ?? marker.range, textOf(marker)];
    if (!range) throw new TypeError(`The marker "${text}" has no range.`);
    const { start_time, duration } = range;
    const [item, time] = [...clipsAt(owner, secondsOf(start_time))].find(([clip]) => this.#places.has(clip)) ?? [];
    const place = item && this.#places.get(item);
    const unplaced = (): void => this.report(`The marker "${text}" at ${start_time.value} lies on none of the clips.`);
    if (place === undefined) return unplaced();
    const scale = new FrameScale(item!, this.clips[place]);
    const [frame, { markers }] = [scale.frameAt(time!), this.#found.get(place)!];
    if (frame < 0 || frame >= this.clips[place].info.frameCount) return unplaced();
    // Editors repeat a file's markers on each use of it, and on its sound.
    const own = marker.metadata?.[METADATA_KEY];
    if ((!own || kind === 'Audio') && markers.some((other) => other.frame === frame && (other.text ?? '') === text))
      return;
    const color = nearestColor((typeof marker.color === 'object' ? marker.color?.name : marker.color) ?? '');
    markers.push({ ...own, frame, duration: scale.lengthOf(duration), ...(text && { text }), ...(color && { color }) });
  }
}

export function readOtio(root: Item, clips: readonly CheckedClip[], report: Report): Findings {
  if (!root.tracks && !root.children && !is(root, 'Clip')) throw new TypeError('The timeline has no tracks.');
  const reader = new OtioReader(clips, report);
  reader.read(root);
  return reader.findings;
}
