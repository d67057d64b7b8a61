// FFmpeg as an oracle, and as the encoder of sound and of clips for <video>.
import * as av from 'node-av';
import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeFileSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { u32 } from './bytes.js';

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
  const halved = av.avGetPixFmtName(frame.format).includes('422');
  return frame.data
    .filter((data) => data?.length)
    .map((data, plane) => {
      const width = halved && plane > 0 ? frame.width / 2 : frame.width;
      const stride = frame.linesize[plane];
      const rows = Array.from({ length: frame.height }, (_, y) => data.subarray(y * stride, y * stride + 2 * width));
      return new Uint16Array(new Uint8Array(Buffer.concat(rows)).buffer);
    });
}

/** The first channel, from -1 to 1. */
function soundOf(frame) {
  const [data] = frame.data;
  const step = av.avSampleFmtIsPlanar(frame.format) ? 1 : frame.channels;
  const name = av.avGetSampleFmtName(frame.format);
  const read = name.startsWith('flt')
    ? (i) => data.readFloatLE(4 * i)
    : name.startsWith('s16')
      ? (i) => data.readInt16LE(2 * i) / 2 ** 15
      : (i) => data.readInt32LE(4 * i) / 2 ** 31;
  return Array.from({ length: frame.nbSamples }, (_, i) => read(i * step));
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
        result.extradata = codecpar.extradata;
        for (const [name, type] of Object.entries(SIDE_DATA)) {
          const data = codecpar.getCodedSideData(type);
          if (data) result.sideData[name] = Array.from({ length: data.length >> 2 }, (_, i) => data.readInt32LE(4 * i));
        }
      }
      const codec = av.Codec.findDecoder(codecpar.codecId);
      return codec && openContext(codec, (context) => (codecpar.toContext(context), (context.pktTimebase = timeBase)));
    });
    const [packet, frame] = [allocated(av.Packet), allocated(av.Frame)];
    for (; input.readFrameSync(packet) >= 0; packet.unref()) {
      const decoder = decoders[packet.streamIndex];
      if (decoder) check(decoder.sendPacketSync(packet), 'decode a packet');
      while (decoder?.receiveFrameSync(frame) >= 0) {
        const { num, den } = input.streams[packet.streamIndex].timeBase;
        const time = (Number(frame.pts) * num) / den;
        if (frame.width) result.frames.push(planesOf(frame));
        if (frame.width) result.times.push(time);
        else soundOf(frame).forEach((sample, i) => (result.sound[Math.round(time * frame.sampleRate) + i] = sample));
      }
    }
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

function encodeAll(context, frames) {
  const packets = [];
  const packet = allocated(av.Packet);
  for (const frame of [...frames, null]) {
    check(context.sendFrameSync(frame), 'encode');
    while (context.receivePacketSync(packet) >= 0) packets.push(new Uint8Array(packet.data));
  }
  return packets;
}

/** `samples` is interleaved stereo at 48 kHz, with both channels alike. */
export function encodeSound(codec, samples) {
  const format = { sampleRate: 48000, channelLayout: av.AV_CHANNEL_LAYOUT_STEREO };
  const sampleFormat = codec === 'aac' ? av.AV_SAMPLE_FMT_FLTP : av.AV_SAMPLE_FMT_FLT;
  const context = openContext(av.Codec.findEncoderByName(codec === 'aac' ? 'aac' : 'libopus'), (encoder) =>
    Object.assign(encoder, {
      ...format,
      sampleFormat,
      bitRate: 128000n,
      timeBase: new av.Rational(1, 48000),
      flags: av.AV_CODEC_FLAG_GLOBAL_HEADER,
    }),
  );
  const { frameSize } = context;
  const frames = Array.from({ length: Math.ceil(samples.length / 2 / frameSize) }, (_, n) => {
    const data = Float32Array.from(
      { length: 2 * frameSize },
      (_, i) => samples[2 * n * frameSize + (codec === 'aac' ? 2 * (i % frameSize) : i)] ?? 0,
    );
    return av.Frame.fromAudioBuffer(Buffer.from(data.buffer), {
      ...format,
      format: sampleFormat,
      nbSamples: frameSize,
      pts: BigInt(n * frameSize),
    });
  });
  const description = new Uint8Array(context.extraData);
  const priming = codec === 'aac' ? 1024 : description[10] + 256 * description[11];
  return { codec, packets: encodeAll(context, frames), description, frameSize, priming, length: samples.length / 2 };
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
  const [input, output] = [new av.FormatContext(), new av.FormatContext()];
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
    const [file, head] = [openSync(to, 'r+'), Buffer.alloc(4096)];
    readSync(file, head);
    writeSync(file, 'apv1', head.indexOf('mp4v'));
    closeSync(file);
  }
  input.closeInputSync();
}
