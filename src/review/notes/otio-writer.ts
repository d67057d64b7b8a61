// OpenTimelineIO. A clip's times count from midnight, as its timecode does.
import type { FrameRange, FullMarker } from '../marker.js';
import { channelCountOf, inOrder } from './clip.js';
import { toJson } from './json.js';
import { pathOf, urlOf } from './paths.js';
import type { Cut, Timeline } from './timeline.js';

export const METADATA_KEY: string = 'apv-player';

/** What we keep in the metadata of a clip. Two frames may start within one period, so a time cannot always name a frame. */
export interface OwnClipData {
  /** The clip's place in the list that was written. */
  place: number;
  path: string;
  contentId?: string;
  info: { frameCount: number; timecode: string };
  firstFrame: number;
  endFrame: number;
  subclip?: Cut['subclip'];
  /** The clip's own range, which a subclip's event does not tell. */
  range?: FrameRange | null;
}

const timeOf = (rate: number, value: number): object => ({ OTIO_SCHEMA: 'RationalTime.1', rate, value });

function rangeOf(rate: number, start: number, duration: number): object {
  return { OTIO_SCHEMA: 'TimeRange.1', start_time: timeOf(rate, start), duration: timeOf(rate, duration) };
}

/** `from` and `to` count the clip's periods. */
function mediaRangeOf({ source, firstFrame }: Cut, from: number, to: number): object {
  return rangeOf(source.rate, source.originAt(firstFrame) + from, Math.max(1, to - from));
}

function item(schema: string, name: string, more: object): object {
  return {
    OTIO_SCHEMA: schema,
    name,
    metadata: {},
    source_range: null,
    effects: [],
    markers: [],
    enabled: true,
    ...more,
  };
}

function markerOf(cut: Cut, { text, color, ...own }: FullMarker): object {
  const { source } = cut;
  return {
    OTIO_SCHEMA: 'Marker.2',
    name: text ?? '',
    comment: text ?? '',
    color: (color ?? 'red').toUpperCase(),
    marked_range: mediaRangeOf(cut, source.periodOf(own.frame), source.periodOf(own.frame + own.duration)),
    metadata: { [METADATA_KEY]: own },
  };
}

function clipOf(cut: Cut, markers: readonly FullMarker[]): object {
  const { clip, place, firstFrame, endFrame, subclip } = cut;
  const { name, contentId } = clip;
  const { frameCount, timecode } = clip.info;
  const reference = {
    OTIO_SCHEMA: 'ExternalReference.1',
    name,
    metadata: {},
    target_url: urlOf(clip),
    available_range: mediaRangeOf(cut, 0, cut.source.periodOf(frameCount)),
  };
  const own: OwnClipData = {
    place,
    path: pathOf(clip),
    contentId,
    info: { frameCount, timecode },
    firstFrame,
    endFrame,
    ...(subclip && { subclip, range: clip.range }),
  };
  return item('Clip.2', subclip?.name || name, {
    metadata: { [METADATA_KEY]: own },
    source_range: mediaRangeOf(cut, cut.in, cut.out),
    markers: inOrder(markers).map((marker) => markerOf(cut, marker)),
    media_references: { DEFAULT_MEDIA: reference },
    active_media_reference_key: 'DEFAULT_MEDIA',
  });
}

/** A marker goes to the cut of its clip that holds it, or else to the last one before it, or the first. */
function markersByCut(cuts: readonly Cut[]): Map<Cut, FullMarker[]> {
  const markers = new Map(cuts.map((cut): [Cut, FullMarker[]] => [cut, []]));
  const byClip = new Map<number, Cut[]>();
  for (const cut of cuts) if (!byClip.get(cut.place)?.push(cut)) byClip.set(cut.place, [cut]);
  for (const own of byClip.values())
    for (const marker of own[0].clip.markers) {
      const before = own.filter(({ firstFrame }) => firstFrame <= marker.frame);
      markers.get(before.find(({ endFrame }) => marker.frame < endFrame) ?? before.at(-1) ?? own[0])!.push(marker);
    }
  return markers;
}

export function writeOtio(timeline: Timeline): string {
  const cuts = timeline.cuts.flatMap((cut) => timeline.splitAtJumps(cut));
  const markers = markersByCut(cuts);
  const hasAudio = ({ clip }: Cut): boolean => channelCountOf(clip) > 0;
  const audioOf = (cut: Cut): object =>
    hasAudio(cut)
      ? clipOf(cut, [])
      : item('Gap.1', '', { source_range: rangeOf(cut.source.rate, 0, cut.out - cut.in) });
  const tracks = [
    item('Track.1', 'Video', { kind: 'Video', children: cuts.map((cut) => clipOf(cut, markers.get(cut)!)) }),
  ];
  if (cuts.some(hasAudio)) tracks.push(item('Track.1', 'Audio', { kind: 'Audio', children: cuts.map(audioOf) }));
  return toJson({
    OTIO_SCHEMA: 'Timeline.1',
    metadata: { [METADATA_KEY]: {} },
    name: timeline.title,
    global_start_time: timeOf(timeline.rate, timeline.origin),
    tracks: item('Stack.1', 'tracks', { children: tracks }),
  });
}
