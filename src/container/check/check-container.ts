// Finds the damage in a container that reading its frames does not meet.
import { ApvError } from '../../base/error.js';
import { type ByteReader, type ByteSource, readingBy } from '../../source/byte-source.js';
import { type Container, CutOffError, type SoundTrack, type Warn } from '../container.js';
import { readSound } from '../sound/packets.js';
import type { Checksums } from './checksums.js';
import { checkMatroska } from './matroska-file.js';
import { checkMp4 } from './mp4-file.js';

const MAX_FAULTS: number = 100;
const PACKETS_AT_ONCE: number = 256;
/** Silence takes a few bytes in any codec. A packet of this size that repeats one byte is erased storage. */
const MIN_BLANK_PACKET: number = 32;

export interface ContainerCheck {
  /** With these, every fragment and cluster is checked. Without them, only the headers and the index are. */
  checksums?: Checksums;
  signal?: AbortSignal;
}

/** Zeros are valid as uncompressed audio, so only a compressed track can be checked in this way. */
async function checkCodedAudio(
  source: ByteSource,
  track: SoundTrack,
  report: Warn,
  signal?: AbortSignal,
): Promise<void> {
  const { samples } = track;
  const isBlank = (bytes: Uint8Array): boolean =>
    bytes.length >= MIN_BLANK_PACKET && bytes[0] % 0xff === 0 && bytes.every((byte) => byte === bytes[0]);
  for (let first = 0; first < samples.count; first += PACKETS_AT_ONCE) {
    const packets = await readSound(
      source,
      track,
      first,
      Math.min(samples.count, first + PACKETS_AT_ONCE),
      signal,
      false,
    );
    const blank = packets.findIndex(isBlank);
    if (blank < 0) continue;
    const seconds = Math.max(0, samples.time(first + blank) / samples.timescale).toFixed(1);
    return report(new ApvError('corrupt', `The audio of track ${track.id} is blank at ${seconds} seconds.`));
  }
}

/** Keeps the first of the faults that say the same, such as all those that follow from one cut end. */
export function distinctFaults(faults: readonly ApvError[]): ApvError[] {
  const keys = faults.map((fault) => (fault instanceof CutOffError ? 'cut off' : fault.message));
  return faults.filter((_, i) => keys.indexOf(keys[i]) === i);
}

/** `container` need only tell its format, as for a file in another codec. Each fault is given once. */
export async function checkContainer(
  source: ByteSource,
  { format, movieBox, sound = [], untimed }: Pick<Container, 'format'> & Partial<Container>,
  { checksums, signal }: ContainerCheck,
): Promise<ApvError[]> {
  // Frames that were recovered without their container have been reported as such.
  if (untimed) return [];
  const faults = new Map<string, ApvError>();
  const report: Warn = (fault) => {
    if (faults.size < MAX_FAULTS) faults.set(fault.message, fault);
  };
  const reader: ByteReader = Object.assign(
    readingBy(source, (offset, length, options) => source.read(offset, length, { ...options, signal })),
    { heldTo: source.heldTo },
  );
  try {
    if (format === 'matroska') await checkMatroska(reader, checksums, report);
    else await checkMp4(reader, movieBox, !!checksums, report);
    for (const track of checksums && source.kind !== 'sequential' ? sound : [])
      if (!track.audio.pcm) await checkCodedAudio(source, track, report, signal);
  } catch (error) {
    if (!(error instanceof ApvError) || error.code === 'network') throw error;
    report(error);
  }
  return distinctFaults([...faults.values()]);
}
