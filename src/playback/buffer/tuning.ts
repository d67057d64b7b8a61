// The constants that tune reading ahead, each with its reason. `npm run bench -- --only=network,tcp,memory` measures their
// effect. Times are in seconds unless a name ends in _MS, and sizes are in bytes.
import { MIB } from '../../base/limits.js';

// The lead of the buffer over playback
/** Covers the decoding of a frame, and the error in its estimated time of arrival. */
export const ARRIVAL_MARGIN: number = 0.15;
/** A buffer this long outlasts a lost packet, which TCP sends again after 0.2 s and a round trip. */
export const SAFE_LEAD: number = 0.4;
/** The buffer to aim for where the link has no speed to spare: a safe lead, and a request on its way. */
export const TARGET_LEAD: number = 0.7;
/** A clip's rate is averaged over this time, which evens out the sizes of single frames. */
export const RATE_WINDOW: number = 3;

// Starting to play
/** A link with this multiple of the clip's rate still keeps up when its speed halves, so it starts without a buffer. */
export const FAST_LINK: number = 3;
/** A fast link refills quickly, so a longer buffer would only be wasted at a seek. */
export const SHORT_BUFFER: number = 3;
/** Any other link needs its buffer to bridge a slow spell. */
export const LONG_BUFFER: number = 10;
/** A link that cannot keep up buffers enough to play this long. It doubles at each stall, which keeps stalls few. */
export const FIRST_RUN: number = 5;

// Choosing requests
/** The next request goes out this long before the link would fall idle, as the next plan may come that much later. */
export const OVERLAP: number = 0.1;
/** Single frames are split among the connections, and keeping all of those busy takes more bytes under way. */
export const SPREAD_OVERLAP: number = 2 * OVERLAP;
/** A request holds at most this much of the link's time, and of playing time. A change of plan waits no longer. */
export const REQUEST_TIME: number = 0.25;
/** On a very fast link, this bounds the memory of the requests that are under way. */
export const REQUEST_BYTES: number = 8 * MIB;
/** Receiving takes the processor from decoding, so a safe buffer grows at only this multiple of the playing speed. */
export const FILL_SPEED: number = 1.25;
/** An estimate can be a tenth off, so only a link below this share of the clip's rate is surely too slow. */
export const TOO_SLOW: number = 0.9;
/** Frames a second. Few displays show more, so the rest are not fetched. */
export const DISPLAY_RATE: number = 120;
/** Sound cannot be skipped, so where frames are, it is fetched twice as far ahead as they. */
export const SOUND_LEAD: number = 2 * TARGET_LEAD;
/** Sound further ahead waits to come along with its frames. */
export const MAX_SOUND_LEAD: number = 2.5;
/**
 * Where a list of ranges makes it cheap, sound is fetched this far ahead, a second or more at a time. It then outlasts
 * the frames that were under way when the link slowed down, which TCP delivers even after they are cancelled.
 */
export const LISTED_SOUND_LEAD: number = 6;
export const SOUND_BATCH: number = 1;

// Carrying out a plan
export const KEEP_BEHIND: number = 0.5;
/** The pipeline is told of the frames that are due within this time. */
export const SUPPLY_AHEAD: number = 4;
/** With so much buffered, playback can share even a link that is not fast with thumbnails. */
export const AMPLE_LEAD: number = 2;
/** A link is silent after this time without a byte, or after this many round trips, whichever is longer. */
export const SILENCE: number = 1.5;
export const SILENT_TRIPS: number = 4;
export const BUSY_INTERVAL_MS: number = 30;
export const IDLE_INTERVAL_MS: number = 100;
/** After a request has failed for good, it reads ahead no more for so long. */
export const FAILURE_PAUSE_MS: number = 1000;
/** For the index and the sound, beside the frames. */
export const SPARE_BYTES: number = 2 * MIB;
/** Spans up to this many bytes apart share a request, as the headers of another would take as many. */
export const NEAR_BYTES: number = 1024;

// Looking ahead
/** Bounds the work of one plan, for clips of very small frames. */
export const MAX_PLANNED_FRAMES: number = 16384;
/** If the frames do not all fit, they get this share of the room, and the rest keeps what was played. */
export const AHEAD_SHARE: number = 7 / 8;

// Streams
/** Seconds to read ahead, until a stall shows that the link has no time to lose. */
export const STREAM_LEAD: number = 3;
/** A live stream that waited for more would only fall behind. */
export const LIVE_LEAD: number = 0.3;
/** Milliseconds between looks while it waits. */
export const RECHECK_INTERVAL_MS: number = 50;

// Sharing out the memory budget
/** The frame on screen and its two neighbours. */
export const MIN_FRAMES: number = 3;
export const MAX_FRAMES: number = 7;
/** The paused players have this part of the budget between them, or what their frames need if that is more. */
export const PAUSED_SHARE: number = 1 / 8;
/** Packets wait for the decoder for up to this many seconds, which outlasts a busy page. */
export const QUEUE_TIME: number = 0.75;
/** The queue holds copies of cached bytes, so it gets a small part of the room for packets. */
export const QUEUE_SHARE: number = 1 / 8;
/** A clip that plays caches this part of its share even if its frames fill the rest, or the link would idle. */
export const MIN_CACHE_SHARE: number = 1 / 5;
/** While a clip plays, about this many packets are being read, decoded or passed to a worker, or are kept for reuse. */
export const PACKETS_IN_TRANSIT: number = 12;
/** What the threads of a playing clip hold, whatever its size: their scripts' heaps and the network's buffers. */
export const THREAD_BYTES: number = 6 * MIB;
