// Builds MP4 files box by box, with whatever oddity a test asks for.
import { join, text, u16, u32, u64, u8 } from './bytes.js';

export function box(type, ...parts) {
  const body = join(parts);
  return join(u32(body.length + 8), text(type), body);
}
export const full = (type, versionAndFlags, ...parts) => box(type, u32(versionAndFlags), parts);
const zeros = (length) => new Uint8Array(length);
const matrixOf = ([a, b, c, d] = [1, 0, 0, 1]) => u32(a * 65536, b * 65536, 0, c * 65536, d * 65536, 0, 0, 0, 2 ** 30);
const entry = (type, ...parts) => box(type, zeros(6), u16(1), parts);

/** `options` may override anything: timescale, durations, edits, matrix, boxes for the sample entry. */
export function videoTrack(accessUnits, width, height, options = {}) {
  return {
    handler: 'vide',
    timescale: 30000,
    durations: accessUnits.map(() => options.duration ?? 1000),
    samples: accessUnits.map((bytes) => (options.bare ? bytes : join(u32(bytes.length), bytes))),
    entry: entry(
      options.codec ?? 'apv1',
      zeros(16),
      u16(width, height),
      zeros(12),
      u16(1),
      zeros(32),
      u16(24, 0xffff),
      full('apvC', 0, u8(1, 0)),
      options.boxes,
    ),
    ...options,
  };
}

export const soundEntry = (type, bits, ...boxes) => entry(type, zeros(8), u16(2, bits, 0, 0, 48000, 0), boxes);

/** PCM of 16 bits in any number of channels. From 65536 Hz on, the rate stands in an srat box. */
export function pcm16Track(bytes, channels, rate, ...boxes) {
  const stated = rate > 65535 ? rate / 2 : rate;
  const sampleEntry = entry(
    'ipcm',
    zeros(8),
    u16(channels, 16, 0, 0, stated, 0),
    full('pcmC', 0, u8(1, 16)),
    stated !== rate && full('srat', 0, u32(rate)),
    boxes,
  );
  return { ...pcmTrack(bytes, 8 * channels, sampleEntry), timescale: rate };
}

/** Stereo at 48 kHz, in chunks of a tenth of a second. */
export function pcmTrack(bytes, bits, sampleEntry) {
  const frameSize = bits / 4;
  const samples = Array.from({ length: Math.ceil(bytes.length / frameSize / 4800) }, (_, i) =>
    bytes.subarray(i * 4800 * frameSize, (i + 1) * 4800 * frameSize),
  );
  return {
    handler: 'soun',
    timescale: 48000,
    frameSize,
    samples,
    durations: samples.map((chunk) => chunk.length / frameSize),
    entry: sampleEntry,
  };
}

/** `sound` has the packets, the set-up data and the priming of an encoder. */
export function codedTrack({ codec, packets, description, frameSize, priming, length }) {
  const descriptor = (tag, ...parts) => join(u8(tag, join(parts).length), parts);
  const setup =
    codec === 'aac'
      ? full(
          'esds',
          0,
          descriptor(
            3,
            zeros(3),
            descriptor(4, u8(0x40, 0x15), zeros(11), descriptor(5, description)),
            descriptor(6, u8(2)),
          ),
        )
      : box('dOps', u8(0, 2), u16(priming), u32(48000), zeros(3));
  const sampleEntry = soundEntry(codec === 'aac' ? 'mp4a' : 'Opus', 16, setup);
  return {
    handler: 'soun',
    timescale: 48000,
    samples: packets,
    durations: packets.map(() => frameSize),
    entry: sampleEntry,
    edits: [[length / 48, priming]],
  };
}

export function timecodeTrack(frame, flags, timescale = 30000, duration = 1001) {
  return {
    handler: 'tmcd',
    timescale,
    samples: [u32(frame)],
    durations: [duration],
    entry: entry('tmcd', u32(0, flags, timescale, duration), u8(Math.round(timescale / duration), 0)),
  };
}

export function sphericalBox(projection, [yaw, pitch, roll] = [0, 0, 0]) {
  return box(
    'sv3d',
    full('svhd', 0, u8(0)),
    box('proj', full('prhd', 0, u32(yaw * 65536, pitch * 65536, roll * 65536)), projection),
  );
}

function sampleTable({ entry: sampleEntry, entries = [sampleEntry], entryOf = () => 0, frameSize }, samples, wide) {
  const counts = samples.map(({ size }) => (frameSize ? size / frameSize : 1));
  const total = counts.reduce((sum, count) => sum + count, 0);
  return box(
    'stbl',
    full('stsd', 0, u32(entries.length), entries),
    full(
      'stts',
      0,
      frameSize ? u32(1, total, 1) : [u32(samples.length), samples.map(({ duration }) => u32(1, duration))],
    ),
    full(
      'stsc',
      0,
      u32(counts.length),
      counts.map((count, i) => u32(i + 1, count, entryOf(i) + 1)),
    ),
    full('stsz', 0, u32(frameSize ?? 0, total), !frameSize && samples.map(({ size }) => u32(size))),
    full(
      wide ? 'co64' : 'stco',
      0,
      u32(samples.length),
      samples.map(({ offset }) => (wide ? u64 : u32)(offset)),
    ),
  );
}

/** `tables` has each track's samples as { offset, size, duration }. Edits are [milliseconds, media time, rate]. */
export function movieBox(tracks, tables, { wide, movieMatrix, extra } = {}) {
  const traks = tracks.map((track, i) =>
    box(
      'trak',
      full(
        'tkhd',
        track.disabled ? 0 : 3,
        zeros(8),
        u32(i + 1),
        zeros(18),
        u16(track.group ?? 0),
        zeros(4),
        matrixOf(track.matrix),
        zeros(8),
      ),
      track.edits &&
        box(
          'edts',
          full(
            'elst',
            0,
            u32(track.edits.length),
            track.edits.map(([duration, time, rate = 1]) => u32(duration, time, rate * 65536)),
          ),
        ),
      box(
        'mdia',
        full(
          'mdhd',
          0,
          zeros(8),
          u32(
            track.timescale,
            tables[i].reduce((sum, { duration }) => sum + duration, 0),
          ),
          u16(
            [...(track.language ?? 'und')].reduce((code, letter) => 32 * code + letter.charCodeAt(0) - 96, 0),
            0,
          ),
        ),
        full('hdlr', 0, zeros(4), text(track.handler), zeros(13)),
        box('minf', sampleTable(track, tables[i], wide)),
      ),
      track.references && box('tref', track.references),
      track.name && box('udta', box('name', text(track.name))),
    ),
  );
  return box(
    'moov',
    full('mvhd', 0, zeros(8), u32(1000, 0, 65536), zeros(12), matrixOf(movieMatrix), zeros(24), u32(9)),
    traks,
    extra,
  );
}

function interleaved(tracks) {
  const samples = tracks.flatMap((track, id) => {
    let time = track.start ?? 0;
    return track.samples.map((bytes, i) => ({
      id,
      bytes,
      size: bytes.length,
      duration: track.durations[i],
      time: (time += track.durations[i]) - track.durations[i],
    }));
  });
  return samples.sort((a, b) => a.time / tracks[a.id].timescale - b.time / tracks[b.id].timescale);
}

export const fileType = (brand = 'isom') => box('ftyp', text(brand), u32(0), text(brand));

export function mp4(tracks, options = {}) {
  const samples = interleaved(tracks);
  const movie = (start) => {
    samples.reduce((offset, sample) => (sample.offset = offset) + sample.size, start);
    return movieBox(
      tracks,
      tracks.map((_, id) => samples.filter((sample) => sample.id === id)),
      options,
    );
  };
  const header = fileType(options.brand);
  const data = box(
    'mdat',
    samples.map(({ bytes }) => bytes),
  );
  return options.indexLast
    ? join(header, data, movie(header.length + 8))
    : join(header, movie(header.length + movie(0).length + 8), data);
}

/** The header, and then a fragment for each `seconds`. */
export function mp4Fragments(tracks, seconds = 0.25) {
  const extra = box(
    'mvex',
    tracks.map((_, id) => full('trex', 0, u32(id + 1, 1, 0, 0, 0))),
  );
  const groups = [];
  for (const sample of interleaved(tracks))
    (groups[Math.floor((sample.time - (tracks[sample.id].start ?? 0)) / tracks[sample.id].timescale / seconds)] ??=
      []).push(sample);
  const fragments = groups.filter(Boolean).map((group, sequence) => {
    const runs = tracks.map((_, id) => group.filter((sample) => sample.id === id)).filter((run) => run.length > 0);
    const moof = (offset) =>
      box(
        'moof',
        full('mfhd', 0, u32(sequence + 1)),
        runs.map((run) => {
          const trun = full(
            'trun',
            0x301,
            u32(run.length, offset),
            run.map(({ duration, size }) => u32(duration, size)),
          );
          offset += run.reduce((sum, { size }) => sum + size, 0);
          return box('traf', full('tfhd', 0x20000, u32(run[0].id + 1)), full('tfdt', 2 ** 24, u64(run[0].time)), trun);
        }),
      );
    return join(
      moof(moof(0).length + 8),
      box(
        'mdat',
        runs.flat().map(({ bytes }) => bytes),
      ),
    );
  });
  return [
    join(
      fileType('iso6'),
      movieBox(
        tracks,
        tracks.map(() => []),
        { extra },
      ),
    ),
    ...fragments,
  ];
}

/** A fragmented file with a `sidx` or an `mfra` for its first track. `edit` may falsify the [time, offset] pairs. */
export function indexedFragments(tracks, seconds, index, edit = (entries) => entries) {
  const [header, ...fragments] = mp4Fragments(tracks, seconds);
  const view = (fragment) => new DataView(fragment.buffer, fragment.byteOffset);
  let offset = header.length;
  // The first traf's tfdt follows the mfhd and the tfhd.
  const entries = edit(fragments.map((part) => [view(part).getUint32(64), (offset += part.length) - part.length]));
  if (index === 'mfra') {
    const tfra = full(
      'tfra',
      0,
      u32(1, 0, entries.length),
      entries.map((entry) => [u32(...entry), u8(1, 1, 1)]),
    );
    return join(header, fragments, box('mfra', tfra, full('mfro', 0, u32(tfra.length + 24))));
  }
  const rows = entries.map(([time, at], i) => {
    const [nextTime, next] = entries[i + 1] ?? [time, offset];
    return u32(next - at, nextTime - time, 2 ** 31);
  });
  return join(header, full('sidx', 0, u32(1, tracks[0].timescale, 0, 0), u16(0, rows.length), rows), fragments);
}

/** QuickTime's metadata, with a key for each value. */
export function metadataBox(tags) {
  const items = Object.entries(tags);
  return box(
    'meta',
    full('hdlr', 0, zeros(4), text('mdta'), zeros(13)),
    full(
      'keys',
      0,
      u32(items.length),
      items.map(([key]) => box('mdta', text(key))),
    ),
    box(
      'ilst',
      items.map(([, value], i) => {
        const data = box('data', u32(1, 0), text(value));
        return [u32(data.length + 8, i + 1), data];
      }),
    ),
  );
}
