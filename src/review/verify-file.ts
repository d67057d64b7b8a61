// Verifies a file of a card, whatever it turns out to be.
import { checkContainer } from '../container/check/check-container.js';
import { Checksums } from '../container/check/checksums.js';
import { OtherCodecError } from '../container/container.js';
import type { OpenMedia } from '../container/media.js';
import { openMedia } from '../container/open-media.js';
import { OtherWrapperError } from '../container/probe.js';
import { findAccessUnit } from '../container/raw/reader.js';
import { ApvError, messageOf } from '../base/error.js';
import { MIB } from '../base/limits.js';
import { type MediaInput, openSource, type RequestOptions } from '../source/open-source.js';
import { classifyFailure, isPendingRecording, type OpenFailure } from './card-files.js';
import { type Problem, type Verdict, verify, type VerifyOptions } from './verify.js';

/** How far into a file APV frames are looked for, when its track is labelled as something unknown. */
const FRAME_REACH: number = 16 * MIB;

/** What {@link verifyFile} finds. */
export interface FileVerification extends Omit<Verdict, 'ok'> {
  /**
   * `verified` and `damaged` are results. `unreachable` means that the file could not be read, as when its card was
   * unplugged. `other-video` is a clip whose pictures or container cannot be verified, and `not-a-clip` any other file.
   */
  status: 'verified' | OpenFailure;
  /** Why a file of the last two kinds was not verified. */
  reason?: string;
}

/** Options of {@link verifyFile}. */
export interface VerifyFileOptions extends VerifyOptions, RequestOptions {}

function unopened(status: OpenFailure, problems: Problem[], reason?: string): FileVerification {
  return { status, frames: 0, hashed: 0, problems, ...(reason && { reason }) };
}

/** The pictures of another codec cannot be decoded here, but the container around them can be checked. */
async function faultsAround(
  input: MediaInput,
  error: OtherCodecError,
  options: VerifyFileOptions,
): Promise<ApvError[]> {
  const { signal } = options;
  const source = await openSource(input, options, signal);
  try {
    const faults = await checkContainer(source, error, { checksums: new Checksums(source), signal });
    const holdsApv = !error.isKnownCodec && (await findAccessUnit(source, 0, FRAME_REACH, true)) !== undefined;
    const mislabelled = new ApvError(
      'corrupt',
      'The file holds APV frames, but the description of their track is damaged.',
    );
    return holdsApv ? [mislabelled, ...faults] : faults;
  } finally {
    source.close();
  }
}

async function explainFailure(
  input: MediaInput,
  name: string,
  error: unknown,
  options: VerifyFileOptions,
): Promise<FileVerification> {
  options.signal?.throwIfAborted();
  if (!(error instanceof ApvError) || error.code === 'environment') throw error;
  const status = classifyFailure(name, error);
  if (status === 'damaged' || status === 'unreachable')
    return unopened(status, [{ code: error.code, message: error.message }]);
  if (status === 'other-video' && error instanceof OtherCodecError && !(input instanceof ReadableStream)) {
    try {
      const problems = (await faultsAround(input, error, options)).map(({ code, message }) => ({ code, message }));
      if (problems.length > 0) return unopened('damaged', problems);
    } catch (failure) {
      options.signal?.throwIfAborted();
      return unopened('unreachable', [{ code: 'network', message: messageOf(failure) }]);
    }
  }
  return unopened(status, [], status === 'not-a-clip' ? 'This is not a clip.' : error.message);
}

async function verifyOpened(media: OpenMedia, options: VerifyOptions): Promise<FileVerification> {
  const { ok, ...found } = await verify(media, options).finally(() => media.close());
  const wrapper = media.warnings.find((warning) => warning instanceof OtherWrapperError);
  if (ok && wrapper)
    return { status: 'other-video', ...found, reason: 'Its frames decode, but its wrapper cannot be verified.' };
  const isUnreachable = found.problems.some(({ code }) => code === 'network');
  return { status: ok ? 'verified' : isUnreachable ? 'unreachable' : 'damaged', ...found };
}

/**
 * Opens a file and verifies it as {@link verify} does. `name` is the file's name or path, which decides whether a file
 * that cannot be opened is a damaged clip or something else. Of a clip in another codec, only the container is checked.
 */
export async function verifyFile(
  source: MediaInput,
  name: string,
  options: VerifyFileOptions = {},
): Promise<FileVerification> {
  const result = await openMedia(source, options).then(
    (media) => verifyOpened(media as OpenMedia, options),
    (error: unknown) => explainFailure(source, name, error, options),
  );
  if (result.status !== 'damaged' || !isPendingRecording(name)) return result;
  const remedy = result.frames > 0 ? ' A lossless trim saves its frames.' : '';
  const message = `The phone never finished this recording.${remedy}`;
  return { ...result, problems: [{ code: 'corrupt', message }, ...result.problems] };
}
