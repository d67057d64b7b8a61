// captureStream (Media Capture from DOM Elements).
import { mixingRate } from '../container/sound/choice.js';
import type { MediaElement } from '../media/media-element.js';
import { acquireContext } from '../playback/sound/audio-contexts.js';
import { Mirror } from '../playback/output/mirror.js';
import type { PageOutput } from '../playback/output/page-output.js';

/** In milliseconds. A track that is stopped fires no event, and a consumer that joins a still picture needs a frame. */
const CHECK_INTERVAL: number = 500;

/** The track and its clones, any of which keeps the capture going. */
function withClones(track: MediaStreamTrack, all: MediaStreamTrack[] = []): MediaStreamTrack[] {
  all.push(track);
  track.clone = (): MediaStreamTrack => withClones(MediaStreamTrack.prototype.clone.call(track), all).at(-1)!;
  return all;
}

/** Calls `onLive` now and then, and `close` once the tracks have ended or the returned function is called. */
function whileLive(track: MediaStreamTrack, close: () => void, onLive?: () => void): () => void {
  const tracks = withClones(track);
  const timer = setInterval(
    () => (tracks.some(({ readyState }) => readyState === 'live') ? onLive?.() : end()),
    CHECK_INTERVAL,
  );
  const end = (): void => {
    clearInterval(timer);
    if (tracks.splice(0).length > 0) close();
  };
  return end;
}

/** The mirror follows the picture until the track is stopped. */
function capturePicture(media: MediaElement, output: PageOutput, mirror: Mirror): MediaStreamTrack {
  if (output.natural.width > 0) Object.assign(mirror.canvas, mirror.sizeFor(output.natural));
  const [track] = mirror.canvas.captureStream().getTracks();
  whileLive(track, output.addMirror(mirror), () => media.active?.running || mirror.repeat());
  // Outside the page, the player has let go of its picture.
  if (media.clip) media.fetch();
  return track;
}

function captureSound(
  media: MediaElement,
  sampleRate: number,
): { track: MediaStreamTrack; sampleRate: number; end(): void } {
  const { context, release } = acquireContext(sampleRate);
  const node = context.createMediaStreamDestination();
  const [track] = node.stream.getTracks();
  // A recorder waits for sound, so the track must carry silence while the clip is paused.
  const silence = new ConstantSourceNode(context, { offset: 0 });
  silence.connect(node);
  silence.start();
  context.resume().catch(() => {});
  media.configure({ soundTaps: [...media.settings.soundTaps, node] });
  const end = whileLive(track, () => {
    media.configure({ soundTaps: media.settings.soundTaps.filter((tap) => tap !== node) });
    silence.stop();
    track.stop();
    release();
  });
  return { track, sampleRate, end };
}

/** The picture's track lasts from clip to clip. That of the sound comes with the first clip that has any. */
export function captureStream(host: EventTarget, media: MediaElement, output: PageOutput): MediaStream {
  const stream = new MediaStream([capturePicture(media, output, new Mirror())]);
  stream.clone = (): MediaStream => new MediaStream(stream.getTracks().map((track) => track.clone()));
  let sound: ReturnType<typeof captureSound> | undefined;
  const followClip = (event?: Event): void => {
    const { clip } = media;
    if (!stream.active) return host.removeEventListener('loadedmetadata', followClip);
    const { video } = output as { video?: HTMLVideoElement & { captureStream?(): MediaStream } };
    if (video) for (const track of video.captureStream?.().getAudioTracks() ?? []) stream.addTrack(track);
    const rate =
      clip?.kind === 'apv' &&
      clip.hasSound &&
      mixingRate(clip.playableSound.map((place) => clip.media.container.sound[place]));
    if (!rate || rate === sound?.sampleRate) return;
    const announce = (type: string, track: MediaStreamTrack): unknown =>
      event && stream.dispatchEvent(new MediaStreamTrackEvent(type, { track }));
    if (sound) {
      sound.end();
      stream.removeTrack(sound.track);
      announce('removetrack', sound.track);
    }
    sound = captureSound(media, rate);
    stream.addTrack(sound.track);
    announce('addtrack', sound.track);
  };
  followClip();
  host.addEventListener('loadedmetadata', followClip);
  return stream;
}
