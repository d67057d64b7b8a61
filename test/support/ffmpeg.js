// FFmpeg as an oracle, and as the encoder of sound and of clips for <video>.
import * as av from 'node-av';
import { spawnSync } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeFileSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { u32 } from './files/bytes.js';

av.Log.setLevel(av.AV_LOG_FATAL);

function check(code, what) {
  if (code < 0) throw new Error(`FFmpeg could not ${what}: ${av.FFmpegError.strerror(code)}`);
}

function allocated(Class) {
  const object = new Class();
  object.alloc();
  return object;
}

function openContext(codec, configure) {
  const context = new av.CodecContext();
  context.allocContext3(codec);
  configure(context);
  check(context.open2Sync(codec, null), `open ${codec.name}`);
  return context;
}

function planesOf(frame) {
  const format = av.avGetPixFmtName(frame.format);
  const halved = /42[02]/.test(format);
  const Samples = format.endsWith('le') ? Uint16Array : Uint8Array;
  return frame.data
    .filter((data) => data?.length)
    .map((data, plane) => {
      const width = halved && plane > 0 ? Math.ceil(frame.width / 2) : frame.width;
      const stride = frame.linesize[plane];
      const height = format.includes('420') && plane > 0 ? frame.height / 2 : frame.height;
      const rows = Array.from({ length: height }, (_, y) =>
        data.subarray(y * stride, y * stride + Samples.BYTES_PER_ELEMENT * width),
      );
      return new Samples(new Uint8Array(Buffer.concat(rows)).buffer);
    });
}

/** One channel, from -1 to 1. */
function soundOf(frame, channel = 0) {
  const planar = av.avSampleFmtIsPlanar(frame.format);
  const data = frame.data[planar ? channel : 0];
  const name = av.avGetSampleFmtName(frame.format);
  const read = name.startsWith('flt')
    ? (i) => data.readFloatLE(4 * i)
    : name.startsWith('s16')
      ? (i) => data.readInt16LE(2 * i) / 2 ** 15
      : (i) => data.readInt32LE(4 * i) / 2 ** 31;
  const { channels, nbSamples } = frame;
  const samples = Array(nbSamples);
  for (let i = 0; i < nbSamples; i++) samples[i] = read(planar ? i : i * channels + channel);
  return samples;
}

const SPEAKERS = 'FL FR FC LFE BL BR FLC FRC BC SL SR'.split(' ');
const NATIVE_ORDER = 1;
const CUSTOM_ORDER = 2;

function printedReport(path) {
  const script = `import { FormatContext } from 'node-av'; const input = new FormatContext(); input.openInputSync(process.argv[1]); input.findStreamInfoSync(); input.dumpFormat(0, '', false);`;
  return spawnSync(process.execPath, ['--input-type=module', '-e', script, path], { encoding: 'utf8' }).stderr;
}

/** What the binding gives only in the report that FFmpeg prints: chapters as [start, title], and the field order. */
export function reportByFfmpeg(bytes) {
  const folder = mkdtempSync(join(tmpdir(), 'apv-test-'));
  writeFileSync(join(folder, 'clip'), bytes);
  const report = printedReport(join(folder, 'clip'));
  rmSync(folder, { recursive: true });
  const chapters = [...report.matchAll(/Chapter #.*start ([\d.]+).*\n.*\n\s*title\s*: (.*)/g)];
  return {
    chapters: chapters.map(([, start, title]) => [Number(start), title]),
    fieldOrder: /(top|bottom) (coded )?first/.exec(report)?.[0],
  };
}

/** The binding gives an order of the file's own only in that report, too. */
function customSpeakers(path, index) {
  const stderr = printedReport(path);
  return new RegExp(`Stream #0:${index}.* channels \\(([A-Z+]+)\\)`).exec(stderr)?.[1].split('+');
}

/** `channels` gets the samples end to end, and `spans` the times at which each packet sounds. */
function soundTrackOf({ codecpar: { sampleRate, channelLayout }, disposition, metadata, index }, path) {
  const { order, mask, nbChannels } = channelLayout;
  return {
    enabled: !!(disposition & av.AV_DISPOSITION_DEFAULT),
    sampleRate,
    language: metadata?.get('language'),
    speakers:
      order === NATIVE_ORDER
        ? SPEAKERS.filter((_, bit) => mask & (1n << BigInt(bit)))
        : order === CUSTOM_ORDER
          ? customSpeakers(path, index)
          : undefined,
    channels: Array.from({ length: nbChannels }, () => []),
    spans: [],
  };
}

const SIDE_DATA = {
  mastering: av.AV_PKT_DATA_MASTERING_DISPLAY_METADATA,
  light: av.AV_PKT_DATA_CONTENT_LIGHT_LEVEL,
  matrix: av.AV_PKT_DATA_DISPLAYMATRIX,
  spherical: av.AV_PKT_DATA_SPHERICAL,
  stereo: av.AV_PKT_DATA_STEREO3D,
  cropping: av.AV_PKT_DATA_FRAME_CROPPING,
};

/** Opens and decodes a file. Side data is given as FFmpeg's structures, in words of 32 bits. */
export function readWithFfmpeg(bytes, extension = 'mp4') {
  const folder = mkdtempSync(join(tmpdir(), 'apv-test-'));
  const input = new av.FormatContext();
  try {
    writeFileSync(join(folder, `clip.${extension}`), bytes);
    check(input.openInputSync(join(folder, `clip.${extension}`)), 'open the file');
    check(input.findStreamInfoSync(), 'read the streams');
    const result = { frames: [], times: [], sound: [], sideData: {} };
    const decoders = input.streams.map(({ codecpar, timeBase, metadata, sampleAspectRatio }) => {
      result.timecode ??= metadata?.get('timecode') ?? undefined;
      if (codecpar.codecType === av.AVMEDIA_TYPE_VIDEO) {
        result.color = [codecpar.colorPrimaries, codecpar.colorTrc, codecpar.colorSpace, codecpar.colorRange];
        result.aspect = sampleAspectRatio.num / sampleAspectRatio.den;
        result.size = [codecpar.width, codecpar.height];
        result.extradata = codecpar.extradata;
        for (const [name, type] of Object.entries(SIDE_DATA)) {
          const data = codecpar.getCodedSideData(type);
          if (data) result.sideData[name] = Array.from({ length: data.length >> 2 }, (_, i) => data.readInt32LE(4 * i));
        }
      }
      const codec = av.Codec.findDecoder(codecpar.codecId);
      return codec && openContext(codec, (context) => (codecpar.toContext(context), (context.pktTimebase = timeBase)));
    });
    const timeBases = input.streams.map(({ timeBase }) => timeBase);
    const sound = input.streams.map(
      (stream) =>
        stream.codecpar.codecType === av.AVMEDIA_TYPE_AUDIO && soundTrackOf(stream, join(folder, `clip.${extension}`)),
    );
    Object.assign(result, { soundTracks: sound.filter(Boolean), tags: input.metadata?.getAll() });
    const packet = allocated(av.Packet);
    const frame = allocated(av.Frame);
    const decode = (index, given) => {
      const decoder = decoders[index];
      if (decoder) check(decoder.sendPacketSync(given), 'decode a packet');
      while (decoder?.receiveFrameSync(frame) >= 0) {
        const { num, den } = timeBases[index];
        const time = (Number(frame.pts) * num) / den;
        if (frame.width) result.frames.push(planesOf(frame));
        if (frame.width) result.times.push(time);
        const track = sound[index];
        if (!track) continue;
        const samples = soundOf(frame);
        const start = Math.round(time * frame.sampleRate);
        samples.forEach((sample, i) => (result.sound[start + i] = sample));
        track.channels.forEach((channel, i) => channel.push(...(i === 0 ? samples : soundOf(frame, i))));
        const first = samples.findIndex(Boolean);
        const last = samples.findLastIndex(Boolean);
        if (first >= 0) track.spans.push([first, last + 1].map((i) => time + i / frame.sampleRate));
      }
    };
    for (; input.readFrameSync(packet) >= 0; packet.unref()) decode(packet.streamIndex, packet);
    for (const index of decoders.keys()) decode(index, null);
    decoders.forEach((decoder) => decoder?.freeContext());
    return result;
  } finally {
    input.closeInputSync();
    rmSync(folder, { recursive: true });
  }
}

/** Undefined if the filter drops the packet. */
export function filterWithFfmpeg(name, options, accessUnit) {
  const context = new av.BitStreamFilterContext();
  check(context.alloc(av.BitStreamFilter.getByName(name)), `find ${name}`);
  Object.assign(context.inputCodecParameters, { codecType: av.AVMEDIA_TYPE_VIDEO, codecId: av.AV_CODEC_ID_APV });
  for (const [key, value] of Object.entries(options)) check(context.setOption(key, String(value)), `set ${key}`);
  check(context.init(), `start ${name}`);
  const packet = allocated(av.Packet);
  packet.data = Buffer.from(accessUnit);
  check(context.sendPacketSync(packet), 'take the packet');
  const code = context.receivePacketSync(packet);
  if (code !== av.AVERROR_EAGAIN) check(code, 'filter the packet');
  const output = code < 0 ? undefined : new Uint8Array(packet.data);
  context.free();
  return output;
}

function encodeAll(context, frames, onPacket) {
  const packets = [];
  const packet = allocated(av.Packet);
  for (const frame of [...frames, null]) {
    check(context.sendFrameSync(frame), 'encode');
    while (context.receivePacketSync(packet) >= 0) {
      if (!packet.size) continue;
      packets.push(new Uint8Array(packet.data));
      onPacket?.(packet);
    }
  }
  return packets;
}

const ENCODERS = {
  aac: ['aac', 'fltp'],
  opus: ['libopus', 'flt'],
  flac: ['flac', 's16'],
  mp3: ['libmp3lame', 'fltp'],
  vorbis: ['libvorbis', 'fltp'],
};

/** `samples` is interleaved, at 48 kHz, in the order of WAV files. `times` has each packet's start, in seconds. */
export function encodeSound(codec, samples, channels = 2) {
  const [name, kind] = ENCODERS[codec];
  const format = { sampleRate: 48000, channelLayout: av.avChannelLayoutDefault(channels) };
  const sampleFormat = av[`AV_SAMPLE_FMT_${kind.toUpperCase()}`];
  const context = openContext(av.Codec.findEncoderByName(name), (encoder) =>
    Object.assign(encoder, {
      ...format,
      sampleFormat,
      bitRate: 64000n * BigInt(channels),
      timeBase: new av.Rational(1, 48000),
      flags: av.AV_CODEC_FLAG_GLOBAL_HEADER,
    }),
  );
  const { frameSize } = context;
  const length = samples.length / channels;
  const frames = Array.from({ length: Math.ceil(length / frameSize) }, (_, n) => {
    const at = (i) => (kind === 'fltp' ? channels * (i % frameSize) + Math.floor(i / frameSize) : i);
    const data = (kind === 's16' ? Int16Array : Float32Array).from(
      { length: channels * frameSize },
      (_, i) => (samples[channels * n * frameSize + at(i)] ?? 0) * (kind === 's16' ? 2 ** 15 : 1),
    );
    return av.Frame.fromAudioBuffer(Buffer.from(data.buffer), {
      ...format,
      format: sampleFormat,
      nbSamples: frameSize,
      pts: BigInt(n * frameSize),
    });
  });
  const description = new Uint8Array(context.extraData ?? []);
  const priming = codec === 'aac' ? 1024 : description[10] + 256 * description[11];
  const times = [];
  const packets = encodeAll(context, frames, ({ pts }) => times.push(Number(pts) / 48000));
  return { codec, packets, times, description, frameSize, priming, length };
}

/** Grey key frames. */
export function encodeVp8(width, height, count) {
  const context = openContext(av.Codec.findEncoderByName('libvpx'), (encoder) =>
    Object.assign(encoder, {
      width,
      height,
      pixelFormat: av.AV_PIX_FMT_YUV420P,
      gopSize: 1,
      timeBase: new av.Rational(1, 30),
    }),
  );
  const frame = (n) =>
    av.Frame.fromVideoBuffer(Buffer.alloc(width * height * 1.5, 128), {
      width,
      height,
      format: av.AV_PIX_FMT_YUV420P,
      pts: BigInt(n),
    });
  return encodeAll(
    context,
    Array.from({ length: count }, (_, n) => frame(n)),
  );
}

/**
 * Wraps a file's streams anew. The extension of `to` picks the muxer, and `options` are that muxer's.
 * FFmpeg 8.1 writes APV outside its fragments, so there it is passed off as Motion JPEG, and renamed afterwards.
 */
export function wrapWithFfmpeg(from, to, options = {}) {
  const input = new av.FormatContext();
  const output = new av.FormatContext();
  const isDisguised = ({ codecId }) => codecId === av.AV_CODEC_ID_APV && /empty_moov/.test(options.movflags);
  check(input.openInputSync(from), 'open the file');
  check(input.findStreamInfoSync(), 'read the streams');
  check(output.allocOutputContext2(null, null, to), 'find the muxer');
  for (const { codecpar, timeBase, avgFrameRate } of input.streams) {
    const stream = Object.assign(output.newStream(null), { timeBase, avgFrameRate });
    codecpar.copy(stream.codecpar);
    stream.codecpar.codecTag = 0;
    if (isDisguised(codecpar)) stream.codecpar.codecId = av.AV_CODEC_ID_MJPEG;
  }
  check(output.openOutputSync(), 'create the file');
  check(output.writeHeaderSync(av.Dictionary.fromObject(options)), 'write the header');
  for (const packet = allocated(av.Packet); input.readFrameSync(packet) >= 0; packet.unref()) {
    if (isDisguised(input.streams[packet.streamIndex].codecpar)) {
      const { data, pts, dts, duration, flags, streamIndex } = packet;
      const sized = Buffer.concat([u32(data.length), data]);
      Object.assign(packet, { data: sized, pts, dts, duration, flags, streamIndex });
    }
    packet.rescaleTs(input.streams[packet.streamIndex].timeBase, output.streams[packet.streamIndex].timeBase);
    check(output.interleavedWriteFrameSync(packet), 'write a packet');
  }
  check(output.writeTrailerSync(), 'write the trailer');
  output.closeOutputSync();
  if (input.streams.some(({ codecpar }) => isDisguised(codecpar))) {
    const file = openSync(to, 'r+');
    const head = Buffer.alloc(4096);
    readSync(file, head);
    writeSync(file, 'apv1', head.indexOf('mp4v'));
    closeSync(file);
  }
  input.closeInputSync();
}

/** The packets of the track with this four-letter code, as { time, data }. */
export function packetsByFfmpeg(bytes, code) {
  const folder = mkdtempSync(join(tmpdir(), 'apv-test-'));
  const input = new av.FormatContext();
  try {
    writeFileSync(join(folder, 'clip.mp4'), bytes);
    check(input.openInputSync(join(folder, 'clip.mp4')), 'open the file');
    const { index, timeBase } = input.streams.find(
      ({ codecpar }) => codecpar.codecTag === Buffer.from(code).readUInt32LE(),
    );
    const packets = [];
    for (const packet = allocated(av.Packet); input.readFrameSync(packet) >= 0; packet.unref())
      if (packet.streamIndex === index)
        packets.push({ time: (Number(packet.pts) * timeBase.num) / timeBase.den, data: Buffer.from(packet.data) });
    return packets;
  } finally {
    input.closeInputSync();
    rmSync(folder, { recursive: true });
  }
}
