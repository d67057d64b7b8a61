// Scripts that run on a real <video> and on <apv-player>. Their clip has 30 frames of 320 by 64, and lasts a second.
// Those that must not reach the end take the `long` one, which outlasts a test's time limit.
import { create, next, screenshot, serve, spansOf, unmountAll, until } from '../support/browser.js';

/** Resolves when the element has fired the events that are on their way. */
let waitForEvents;
const missing = (await serve('', 'status=404')).url;
const POSTER = `data:image/svg+xml,<svg xmlns="http://www.w3.org/2000/svg" width="200" height="40"><path d="M0 0h200v40H0z" fill="lime"/></svg>`;
/** `progress`, `suspend` and `stalled` depend on the network's timing. */
const EVENTS =
  'loadstart abort error emptied loadedmetadata loadeddata canplay canplaythrough playing waiting seeking seeked ended durationchange timeupdate play pause ratechange resize volumechange'.split(
    ' ',
  );

const outcome = (promise) =>
  promise.then(
    () => 'resolved',
    (error) => error.name,
  );
const thrown = (action) => outcome((async () => action())());
const rounded = (spans) => spans.flat().map((time) => Math.round(time * 10) / 10);
const size = (element) => [element.offsetWidth, element.offsetHeight];

async function loaded(media, url, log) {
  media.src = url;
  await next(media, 'canplaythrough');
  await waitForEvents();
  log.length = 0;
}

/** The frames of both clips, from those of the short one. */
export const clipsOf = (frames) => [frames, Array(70).fill(frames).flat()];

export const SCRIPTS = {
  'starts empty': (media, url, log) => {
    log.push(
      media.readyState,
      media.networkState,
      media.duration,
      media.currentTime,
      media.paused,
      media.ended,
      media.error,
      media.videoWidth,
      media.currentSrc,
      media.src,
      size(media),
    );
    log.push(
      media.preload,
      media.volume,
      media.playbackRate,
      media.crossOrigin,
      media.buffered.length,
      media.seekable.length,
      media.played.length,
      media.HAVE_ENOUGH_DATA,
    );
  },
  loads: async (media, url, log) => {
    media.src = url;
    log.push(media.networkState, media.duration);
    await next(media, 'canplaythrough');
    await until(() => media.networkState === 1);
    log.push(
      media.readyState,
      media.duration,
      media.currentSrc === url,
      size(media),
      spansOf(media.seekable),
      spansOf(media.buffered),
    );
  },
  'plays to the end, and then rewinds': async (media, url, log) => {
    await loaded(media, url, log);
    const playing = media.play();
    log.push(media.paused);
    log.push(await outcome(playing));
    await next(media, 'ended');
    log.push(media.paused, media.ended, media.currentTime, rounded(spansOf(media.played)));
    await media.play();
    log.push(media.ended, media.currentTime < 0.5);
  },
  seeks: async (media, url, log) => {
    await loaded(media, url, log);
    for (const time of [0.5, 0.5, -3]) {
      media.currentTime = time;
      log.push(media.seeking, media.currentTime);
      await next(media, 'canplaythrough');
      log.push(media.seeking, media.currentTime);
    }
  },
  'rejects a play that a second source cuts off': async (media, url, log) => {
    media.src = url;
    const playing = outcome(media.play());
    media.src = url;
    log.push(media.paused);
    await next(media, 'canplaythrough');
    log.push(await playing, media.paused);
  },
  'goes on loading when it is removed': async (media, url, log) => {
    media.src = url;
    await next(media, 'loadstart');
    media.remove();
    await next(media, 'canplaythrough');
    log.push(media.readyState, media.videoWidth);
  },
  'has a MediaError': async (media, url, log) => {
    await next(Object.assign(media, { src: missing }), 'error');
    log.push(media.error instanceof MediaError, media.error.code);
  },
  'seeks past the end': async (media, url, log) => {
    await loaded(media, url, log);
    media.currentTime = 99;
    await next(media, 'seeked');
    await waitForEvents();
    log.push(media.currentTime, media.ended, media.paused);
  },
  'fires no seeked for a superseded seek': async (media, url, log) => {
    await loaded(media, url, log);
    media.currentTime = 0.2;
    media.currentTime = 0.7;
    await next(media, 'canplaythrough');
    log.push(media.currentTime);
  },
  'seeks while playing': async (media, url, log, long) => {
    await loaded(media, long, log);
    await media.play();
    await next(media, 'timeupdate');
    media.currentTime = 0.1;
    await next(media, 'canplaythrough');
    log.push(media.paused);
  },
  'loops by seeking': async (media, url, log) => {
    await loaded(media, url, log);
    media.loop = true;
    await media.play();
    await next(media, 'canplaythrough');
    log.push(media.paused, media.ended);
  },
  'plays before it has loaded': async (media, url, log, long) => {
    media.src = long;
    log.push(await outcome(media.play()));
    await next(media, 'canplaythrough');
  },
  autoplays: async (media, url, log, long) => {
    Object.assign(media, { autoplay: true, src: long });
    await next(media, 'timeupdate');
    log.push(media.paused);
  },
  'rejects a play() that pause() interrupts': async (media, url, log) => {
    media.src = url;
    const playing = media.play();
    media.pause();
    log.push(await outcome(playing));
    await next(media, 'canplaythrough');
  },
  'changes its source': async (media, url, log, long) => {
    await loaded(media, long, log);
    media.playbackRate = 2;
    await media.play();
    await next(media, 'timeupdate');
    media.src = long;
    log.push(media.paused, media.readyState, media.currentTime, media.duration, media.playbackRate);
    await next(media, 'canplaythrough');
  },
  'is emptied by load() without a source': async (media, url, log) => {
    await loaded(media, url, log);
    media.removeAttribute('src');
    media.load();
    await waitForEvents();
    log.push(media.networkState, media.readyState, media.videoWidth, media.error);
  },
  'fails on an empty src, and on a 404': async (media, url, log) => {
    for (const source of ['', missing]) {
      media.src = source;
      await next(media, 'error');
      log.push(media.error.code, media.networkState, media.readyState, await outcome(media.play()));
    }
  },
  'waits with preload="none"': async (media, url, log, long) => {
    Object.assign(media, { preload: 'none', src: (await serve(await (await fetch(long)).blob())).url });
    await next(media, 'suspend');
    await waitForEvents();
    log.push(media.readyState, media.networkState);
    await media.play();
    await next(media, 'canplaythrough');
  },
  'takes the first <source> that works': async (media, url, log) => {
    const sources = [{ src: url, type: 'video/unknown' }, { src: missing }, { src: url }].map((values) =>
      Object.assign(document.createElement('source'), values),
    );
    const failed = [];
    sources.forEach((source, i) => (source.onerror = () => failed.push(i)));
    media.append(...sources);
    await next(media, 'canplaythrough');
    log.push(failed, media.currentSrc === url);
  },
  'plays a #t= fragment': async (media, url, log, long) => {
    media.src = `${long}#t=0.3,0.5`;
    await next(media, 'seeked');
    await waitForEvents();
    // Chromium's order of seeked and loadeddata varies from run to run.
    log.splice(0, Infinity, media.currentTime);
    await Promise.all([media.play(), next(media, 'pause')]);
    log.push(media.ended, media.currentTime >= 0.46);
  },
  'starts at a time that was set before it loaded': async (media, url, log) => {
    media.src = url;
    media.currentTime = 0.4;
    const early = [media.seeking, media.currentTime];
    await next(media, 'seeked');
    log.splice(0, Infinity, early, media.currentTime);
  },
  'changes volume and rate, and refuses bad values': async (media, url, log) => {
    Object.assign(media, { volume: 0.5, muted: true, playbackRate: 2, defaultPlaybackRate: 0.5 });
    Object.assign(media, { volume: 0.5, muted: true, playbackRate: 2 });
    log.push(media.hasAttribute('muted'), media.defaultMuted);
    for (const [name, value] of [
      ['volume', 2],
      ['volume', NaN],
      ['playbackRate', 100],
      ['currentTime', Infinity],
    ])
      log.push(await thrown(() => (media[name] = value)));
    log.push(await thrown(() => media.buffered.start(0)));
    await waitForEvents();
  },
  'plays on when it is moved, and pauses when it is removed': async (media, url, log, long) => {
    await loaded(media, long, log);
    await media.play();
    document.body.prepend(media);
    await next(media, 'timeupdate');
    log.push(media.paused);
    media.remove();
    await next(media, 'pause');
    const time = media.currentTime;
    document.body.append(media);
    await waitForEvents();
    log.push(media.paused, Math.abs(media.currentTime - time) < 0.05, media.duration);
  },
  'reports frames and their quality': async (media, url, log) => {
    await loaded(media, url, log);
    media.cancelVideoFrameCallback(media.requestVideoFrameCallback(() => log.push('cancelled')));
    media.currentTime = 0.5;
    const { mediaTime, width, height } = await new Promise((resolve) =>
      media.requestVideoFrameCallback((_, metadata) => resolve(metadata)),
    );
    await waitForEvents();
    log.push(mediaTime, width, height, media.getVideoPlaybackQuality().droppedVideoFrames);
  },
  'is sized like a replaced element': async (media, url, log) => {
    await loaded(media, url, log);
    media.style.position = '';
    for (const style of [
      { width: '160px' },
      { height: '128px' },
      { maxWidth: '100px' },
      { display: 'block' },
      { width: '50%', aspectRatio: '1' },
    ]) {
      Object.assign(media.style, style);
      log.push(size(media));
      for (const name of Object.keys(style)) media.style[name] = '';
    }
    media.width = 640;
    await waitForEvents();
    log.push(size(media));
  },
  'shows its poster until it plays': async (media, url, log, long) => {
    Object.assign(media, { poster: POSTER, preload: 'none' });
    await until(() => media.offsetWidth === 200);
    log.push((await screenshot(media)).middle);
    media.preload = 'auto';
    await loaded(media, long, []);
    log.push((await screenshot(media)).middle);
    await media.play();
    await next(media, 'timeupdate');
    log.push((await screenshot(media)).middle[1] < 200);
  },
};

/** Runs a script on a new element, and gives the events and the values that it logged. */
export async function trace(tag, [url, long], script, settle) {
  const log = [];
  const media = create(undefined, {}, tag);
  // How often the time is told while playing is left to each player.
  const note = ({ type, bubbles }) =>
    (type !== 'timeupdate' || media.paused) &&
    (log.at(-1) !== type || type !== 'timeupdate') &&
    log.push(bubbles ? `${type} bubbles` : type);
  for (const type of EVENTS) media.addEventListener(type, note);
  waitForEvents = settle;
  await script(media, url, log, long);
  const seen = JSON.stringify(log);
  unmountAll();
  return seen;
}
