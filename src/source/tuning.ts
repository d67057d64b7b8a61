// The constants that tune fetching, each with its reason. `npm run bench -- --only=network,tcp` measures their effect.
// Sizes are in bytes, and a name that ends in _MS is in milliseconds.
import { MIB } from '../base/limits.js';

// Opening a URL
export const FIRST_READ: number = 2 ** 18;

// Timeouts
export const SILENCE_TIMEOUT_MS: number = 20000;
export const CORS_CHECK_TIMEOUT_MS: number = 3000;

// Retries
export const RETRY_DELAYS_MS: readonly number[] = [100, 250, 500, 1000, 2000, 3000];
/** A server that has worked gets this long to come back. One that never has gets one round of the delays. */
export const OUTAGE_TIMEOUT_MS: number = 180000;
/** One failure that is followed by an answer may be a dropped connection. This many in a row mean that CORS refuses. */
export const CORS_REFUSALS: number = 3;

// Responses that trickle
/** In milliseconds. TCP sends a lost packet again well within it. */
export const TRICKLE_TIMEOUT_MS: number = 2000;
/** Three packets. Any link that can play a clip brings far more in that time. */
export const TRICKLE_BYTES: number = 4096;

// Servers and threads that misbehave
/** A cold cache answers some ranges with the whole file. After this many such answers, it is read up to the range. */
export const IGNORED_RANGES: number = 3;
/** The fetcher's thread is given up after this many requests in a row that failed there and worked here. */
export const FETCHER_FAILURES: number = 2;

// Passing bytes on
/** Bytes are passed on in pieces of this size, whose buffers are used again. */
export const PIECE_BYTES: number = MIB / 4;
/** On a slow link, a smaller piece goes after this many milliseconds. */
export const PIECE_DELAY_MS: number = 25;

// Measuring the link
/**
 * The throughput is the mean over this much time in which the link was busy. Until there is that much, it is not acted
 * on: TCP's slow start takes several round trips, and would pass for a slow link.
 */
export const THROUGHPUT_WINDOW_MS: number = 500;
/** Browsers round their timers to as much as a millisecond, so a shorter burst counts as this long. */
export const MIN_BURST_MS: number = 10;
/** A gap over this length is an outage and is ignored, unless such gaps recur within `RECURRING_BYTES`. */
export const OUTAGE_MS: number = THROUGHPUT_WINDOW_MS / 2;
/** About one frame. A link that pauses in every frame is simply slow. */
export const RECURRING_BYTES: number = 2 ** 19;
/** Enough responses that one of them did not queue, and few enough to follow a change of network. */
export const LATENCY_SAMPLES: number = 16;

// Scheduling requests
/** What a browser opens to one server over HTTP/1.1. Past that it would choose the order, and not we. */
export const CONNECTIONS: number = 6;
/** Over HTTP/2 and 3. Servers allow a hundred, for all of the page's requests. */
export const STREAMS: number = 32;
/** Frames get this many. The others stay free for the sound and the index. */
export const BULK_CONNECTIONS: number = 4;
/** Hanging up costs the connection, so a request with fewer bytes to go runs out. */
export const WORTH_CANCELLING: number = 2 ** 16;
export const MAX_SPARES: number = 32;
/** A link that has just slowed down is still overestimated, by up to this factor. */
export const DRAIN_ERROR: number = 3;
/** In seconds. */
export const MAX_DRAIN_SECONDS: number = 10;
/** The least and the most small requests in one list of ranges. Apache takes 200, and a header line holds about 300. */
export const MIN_LIST: number = 4;
export const MAX_LIST: number = 64;
/** A list is passed on only when all of it is here. */
export const LIST_BYTES: number = 2 ** 17;

// The cache of ranges
/** A connection that loses packets carries about this many bytes in two round trips, so a request for fewer is mostly waiting. */
export const MIN_STRIPE: number = 2 ** 15;
/** Until a player says what to keep. */
export const DEFAULT_CAPACITY: number = 8 * MIB;
/** A read of this size is a frame. */
export const BULK_BYTES: number = MIB / 16;
/** Small reads this close share a request. */
export const SMALL_GAP: number = 2 ** 13;
/** Requests that are up to this many bytes apart are merged, even if that fetches cached bytes again. */
export const BRIDGED_GAP: number = 2 ** 15;
/** The number of recent reads whose read-ahead may still be wanted. */
export const RECENT_READS: number = 12;

// The cache of small reads
export const CACHE_BYTES: number = 8 * MIB;
/** Enough for the sound between all the frames that are read ahead. */
export const CACHE_CHUNKS: number = 256;
/** A larger read is a frame, which nobody reads twice. It goes to its reader uncopied. */
export const MAX_CACHED_READ: number = MIB / 8;

// Sources that arrive in order
/** The window grows to this while sound is stored far ahead of its pictures. */
export const MAX_WINDOW_BYTES: number = 384 * MIB;
/** A read that lies this far ahead is worth asking for a range once more. */
export const JUMP_BYTES: number = 16 * MIB;
