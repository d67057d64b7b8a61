// OpenTimelineIO from any program. A marker on a track or a stack goes to the topmost clip under it.
import { SourceTime } from '../clip-timing.js';
import { checkFrameRange, checkMarkers, type FrameRange, type Marker, type Subclip } from '../marker.js';
import type { CheckedClip, Findings, Report } from './clip.js';
import { nearestColor } from './colors.js';
import { type ClipReference, isSameList, matchClips } from './match.js';
import {
  clipsAt,
  exactRate,
  is,
  type Item,
  type OtioMarker,
  referenceOf,
  secondsOf,
  speedOf,
  startOf,
  usedRangeOf,
} from './otio-items.js';
import { METADATA_KEY, type OwnClipData } from './otio-writer.js';
import { pathFromUrl } from './paths.js';

const MAX_DEPTH: number = 64;
/** The name that Resolve gives a marker by itself. */
const STOCK_NAME: RegExp = /^Marker \d+$/;

interface Use {
  item: Item;
  isAudio: boolean;
}

interface Found {
  range?: FrameRange | null;
  /** Each use of the clip. The parts of a subclip that we split at a jump of timecode share a key. */
  uses: Map<unknown, Subclip>;
  hasSubclips?: boolean;
  markers: Marker[];
  /** The frame and text of each marker so far. */
  seen: Set<string>;
}

/** Children come before their parents. */
function* itemsIn(item: Item, isAudio: boolean, depth: number): Generator<Use> {
  if (depth > MAX_DEPTH) throw new TypeError(`It is nested more than ${MAX_DEPTH} deep.`);
  for (const child of item.tracks ? [item.tracks] : (item.children ?? []))
    yield* itemsIn(child, isAudio || item.kind === 'Audio', depth + 1);
  yield { item, isAudio };
}

function ownDataOf({ metadata }: Item): Partial<OwnClipData> {
  return metadata?.[METADATA_KEY] ?? {};
}

function textOf({ name = '', comment, metadata }: OtioMarker): string {
  const note = metadata?.Resolve_OTIO?.Note;
  const title = note && STOCK_NAME.test(name) ? '' : name;
  return [...new Set([title, comment, metadata?.fcp_xml?.comment, note])].filter(Boolean).join('\n');
}

/** Converts the times of one use of a clip to the frames of its file. */
class FrameScale {
  readonly #source: SourceTime;
  /** In periods. */
  readonly #origin: number;
  /** Editors count 23.976 as 24. */
  readonly #perSecond: number;

  constructor(item: Item, { info }: CheckedClip) {
    const source = (this.#source = new SourceTime(info));
    const available = referenceOf(item).available_range;
    const rate = exactRate(usedRangeOf(item)?.start_time.rate ?? source.rate);
    this.#perSecond = Math.round(rate) === Math.round(source.rate) ? rate : source.rate;
    const first = startOf(item) * this.#perSecond;
    const holds = (origin: number, from: number, to: number): boolean =>
      first > origin + source.periodOf(from) - 0.5 && first < origin + source.periodOf(to);
    const stated = available ? [secondsOf(available.start_time) * this.#perSecond] : [];
    const borders = [0, ...source.jumps, info.frameCount];
    const byTimecode = borders.slice(1).flatMap((to, i) => {
      const origin = source.originAt(borders[i]);
      return [origin, origin - source.periodsInDay].filter((candidate) => holds(candidate, borders[i], to));
    });
    const fitting = [...stated, ...byTimecode, 0].find((origin) => holds(origin, 0, info.frameCount));
    this.#origin = fitting ?? stated[0] ?? source.originAt(0);
  }

  /** The frames that this many seconds cover. `exact` is what we wrote, and counts unless an editor has changed the times. */
  framesOf(start: number, seconds: number, exact: [first?: number, end?: number]): [first: number, end: number] {
    const source = this.#source;
    const from = Math.round(start * this.#perSecond - this.#origin) + 0;
    const to = from + Math.max(1, Math.round(seconds * this.#perSecond));
    const [exactFirst = NaN, exactEnd = NaN] = exact;
    const first = source.periodOf(exactFirst) === from ? exactFirst : source.frameAt(from);
    const isEndExact = [source.periodOf(exactEnd), source.periodOf(exactEnd - 1) + 1].includes(to);
    return [first, Math.max(first + 1, isEndExact ? exactEnd : source.frameAt(to - 1) + 1)];
  }
}

class OtioReader {
  readonly #places: Map<Item, number[]> = new Map();
  readonly #found: Map<number, Found> = new Map();
  readonly #scales: Map<Item, FrameScale> = new Map();

  constructor(
    private readonly clips: readonly CheckedClip[],
    private readonly report: Report,
  ) {}

  read(root: Item): Findings {
    const uses = [...itemsIn(root, false, 0)];
    this.#match(uses.filter(({ item }) => is(item, 'Clip')).map(({ item }) => item));
    for (const { item, isAudio } of uses) {
      if (this.#places.has(item) && item.source_range && !isAudio) this.#readRange(item);
      for (const marker of item.markers ?? []) this.#readMarker(item, marker, isAudio);
    }
    const findings: Findings = new Map();
    for (const [place, { range = null, markers, uses: parts, hasSubclips }] of this.#found) {
      const isWhole = range?.from === 0 && range.to === this.clips[place].info.frameCount - 1;
      findings.set(place, {
        range: isWhole ? null : range,
        markers: checkMarkers(markers),
        ...((hasSubclips || parts.size > 1) && { subclips: [...parts.values()] }),
      });
    }
    return findings;
  }

  #match(items: Item[]): void {
    const files = new Map<string, { reference: ClipReference; items: Item[] }>();
    for (const item of items) {
      const { place, path: ownPath, contentId, info } = ownDataOf(item);
      const path = pathFromUrl(referenceOf(item).target_url ?? '') || (item.name ?? '');
      const key = JSON.stringify([path, place]);
      const reference = { path: ownPath ?? path, name: item.name, contentId, info };
      if (!files.get(key)?.items.push(item)) files.set(key, { reference, items: [item] });
    }
    const references = [...files.values()].map(({ reference }) => reference);
    const onUnknown = (index: number): void =>
      this.report(`There is no clip named ${references[index].name || references[index].path || '(nothing)'}.`);
    const matches = isSameList(references, this.clips)
      ? references.map((_, place) => [place])
      : matchClips(references, this.clips, this.report, onUnknown);
    for (const [index, file] of [...files.values()].entries()) {
      const places = matches[index];
      if (places.length === 0) continue;
      // Copies of one file share what is found.
      const found = this.#found.get(places[0]) ?? { markers: [], uses: new Map(), seen: new Set() };
      for (const place of places) this.#found.set(place, found);
      for (const item of file.items) {
        this.#places.set(item, places);
        this.#scales.set(item, new FrameScale(item, this.clips[places[0]]));
      }
    }
  }

  /** A clip that is used more than once gets a subclip for each use, and the range that covers them all. */
  #readRange(item: Item): void {
    const [place] = this.#places.get(item)!;
    const { name, info } = this.clips[place];
    const found = this.#found.get(place)!;
    const { firstFrame, endFrame, subclip, range, place: ownPlace } = ownDataOf(item);
    const seconds = secondsOf(item.source_range!.duration) * Math.abs(speedOf(item));
    const [first, end] = this.#scales.get(item)!.framesOf(startOf(item), seconds, [firstFrame, endFrame]);
    const from = Math.max(0, first);
    const to = Math.min(info.frameCount, end) - 1;
    if (from > to) return this.report(`The range of ${name} lies outside that clip.`);
    const covering = (earlier: FrameRange | null | undefined): FrameRange => ({
      from: Math.min(from, earlier?.from ?? from),
      to: Math.max(to, earlier?.to ?? to),
    });
    const key = subclip?.index ?? (ownPlace === undefined ? item : 'range');
    const title = subclip?.name === '' && item.name === name ? '' : String(item.name ?? name);
    found.uses.set(key, { name: title, ...covering(found.uses.get(key)) });
    found.hasSubclips ||= !!subclip;
    found.range = subclip ? checkFrameRange(range) : covering(found.range);
  }

  #readMarker(owner: Item, marker: OtioMarker, isAudio: boolean): void {
    const range = marker.marked_range ?? marker.range;
    const text = textOf(marker);
    if (!range) throw new TypeError(`The marker "${text}" has no range.`);
    const { start_time, duration } = range;
    const unplaced = (): void => this.report(`The marker "${text}" at ${start_time.value} lies on none of the clips.`);
    const [item, time] = [...clipsAt(owner, secondsOf(start_time))].find(([clip]) => this.#places.has(clip)) ?? [];
    if (!item) return unplaced();
    const [place] = this.#places.get(item)!;
    const own = marker.metadata?.[METADATA_KEY] as Partial<Marker> | undefined;
    const seconds = secondsOf(duration) * (item === owner || duration.value <= 1 ? 1 : Math.abs(speedOf(item)));
    const exactEnd = (own?.frame ?? NaN) + (own?.duration ?? NaN);
    const [frame, end] = this.#scales.get(item)!.framesOf(time!, seconds, [own?.frame, exactEnd]);
    if (frame < 0 || (frame >= this.clips[place].info.frameCount && frame !== own?.frame)) return unplaced();
    // Editors repeat a file's markers on each use of it, and on its audio.
    const { markers, seen } = this.#found.get(place)!;
    const keys = [`${frame} ${text}`, ...(own && !isAudio ? [`${frame} ${text} ${own.id}`] : [])];
    if (seen.has(keys.at(-1)!)) return;
    for (const key of keys) seen.add(key);
    const color = nearestColor((typeof marker.color === 'object' ? marker.color?.name : marker.color) ?? '');
    markers.push({ ...own, frame, duration: end - frame, ...(text && { text }), ...(color && { color }) });
  }
}

export function readOtio(root: Item, clips: readonly CheckedClip[], report: Report): Findings {
  if (!root.tracks && !root.children && !is(root, 'Clip')) throw new TypeError('The timeline has no tracks.');
  return new OtioReader(clips, report).read(root);
}
