// OpenTimelineIO. A clip's times count from midnight, as its timecode does.
import type { FullMarker } from '../marker.js';
import { hasSound, inOrder } from './clip.js';
import { urlOf } from './fcp7.js';
import { type Cut, type Timeline, TITLE } from './timeline.js';

export const METADATA_KEY: string = 'apv-player';

const timeOf = (rate: number, value: number): object => ({ OTIO_SCHEMA: 'RationalTime.1', rate, value });

function rangeOf({ source: { rate, start } }: Cut, from: number, duration: number): object {
  return { OTIO_SCHEMA: 'TimeRange.1', start_time: timeOf(rate, start + from), duration: timeOf(rate, duration) };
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

function markerOf(cut: Cut, { frame, duration, text, color, ...own }: FullMarker): object {
  return {
    OTIO_SCHEMA: 'Marker.2',
    name: text ?? '',
    comment: text ?? '',
    color: (color ?? 'red').toUpperCase(),
    marked_range: rangeOf(cut, frame, duration),
    metadata: { [METADATA_KEY]: own },
  };
}

function clipOf(cut: Cut, markers: readonly FullMarker[]): object {
  const { name, info } = cut.clip;
  const reference = {
    OTIO_SCHEMA: 'ExternalReference.1',
    name,
    metadata: {},
    target_url: urlOf(name),
    available_range: rangeOf(cut, 0, info.frameCount),
  };
  return item('Clip.2', name, {
    source_range: rangeOf(cut, cut.in, cut.out - cut.in),
    markers: inOrder(markers).map((marker) => markerOf(cut, marker)),
    media_references: { DEFAULT_MEDIA: reference },
    active_media_reference_key: 'DEFAULT_MEDIA',
  });
}

export function writeOtio({ cuts, rate, origin }: Timeline): string {
  const soundOf = (cut: Cut): object =>
    hasSound(cut.clip)
      ? clipOf(cut, [])
      : item('Gap.1', '', { source_range: rangeOf(cut, -cut.source.start, cut.out - cut.in) });
  const tracks = [
    item('Track.1', 'Video', { kind: 'Video', children: cuts.map((cut) => clipOf(cut, cut.clip.markers)) }),
  ];
  if (cuts.some(({ clip }) => hasSound(clip)))
    tracks.push(item('Track.1', 'Audio', { kind: 'Audio', children: cuts.map(soundOf) }));
  const timeline = {
    OTIO_SCHEMA: 'Timeline.1',
    name: TITLE,
    metadata: {},
    global_start_time: timeOf(rate, origin),
    tracks: item('Stack.1', 'tracks', { children: tracks }),
  };
  return `${JSON.stringify(timeline, undefined, 2)}\n`;
}
