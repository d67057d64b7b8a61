/** What kind of failure an {@link ApvError} is. */
export type ApvErrorCode = 'network' | 'unrecognized' | 'unsupported' | 'corrupt' | 'limit' | 'environment';

/** A failure to fetch, read, decode or draw. The message names the cause and, where there is one, the remedy. */
export class ApvError extends Error {
  /** Always `ApvError`. */
  override readonly name: string = 'ApvError';
  /** The kind of failure. */
  readonly code: ApvErrorCode;
  /** The HTTP status, where a server answered. */
  readonly status?: number;

  /** The frame, where it concerns one. */
  readonly frame?: number;
  /** The attribute of the element that a warning is about, such as `lut` or `proxy`. */
  readonly attribute?: string;

  constructor(
    code: ApvErrorCode,
    message: string,
    options: { cause?: unknown; status?: number; frame?: number; attribute?: string } = {},
  ) {
    super(message, options);
    this.code = code;
    if (options.status !== undefined) this.status = options.status;
    if (options.frame !== undefined) this.frame = options.frame;
    if (options.attribute !== undefined) this.attribute = options.attribute;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function toApvError(error: unknown, code: ApvErrorCode, context: string): ApvError {
  return error instanceof ApvError ? error : new ApvError(code, `${context}: ${messageOf(error)}`, { cause: error });
}

export function isAbort(error: unknown): boolean {
  return error instanceof Error && error.name === 'AbortError';
}

export function closedError(what: string): DOMException {
  return new DOMException(`The ${what} is closed.`, 'InvalidStateError');
}

/** The fault lies with the filters that were asked for, and not with the clip. */
export class FilterError extends ApvError {
  constructor(message: string, cause?: unknown) {
    super('unsupported', message, cause === undefined ? {} : { cause });
  }
}

/** The file is sound as far as can be told, but is no APV clip. */
export class OtherFormatError extends ApvError {}

/** Tells a file that is no APV clip from one that is empty, damaged or out of reach. It takes what `openMedia` threw. */
export function isOtherFormat(error: unknown): boolean {
  return error instanceof OtherFormatError;
}
