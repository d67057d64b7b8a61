// The model that the controls and the panels see, over the element's parts.
import type { Rectangle } from '../bitstream/frame-header.js';
import type { OpenMedia } from '../container/media.js';
import { openInput } from '../container/open-media.js';
import type { MediaInput } from '../container/source/open-source.js';
import { closedError } from '../error.js';
import type { MediaElement } from '../media/media-element.js';
import { isCaptionTrack, type TextTracks } from '../media/text-tracks.js';
import type { PageOutput } from '../playback/thread/page-output.js';
import { decodeExact } from '../playback/video/exact-frame.js';
import type { FrameSet } from '../playback/video/frame-set.js';
import type { PlayerModel } from '../ui/player-model.js';
import type { Attributes } from './attributes.js';
import { Presentation } from './presentation.js';
import { reflect } from './reflection.js';
import { parseUrl } from './urls.js';

function originOf(url: string): string | undefined {
  return parseUrl(url, document.baseURI)?.origin;
}

function nameOf({ srcObject, currentSrc }: MediaElement): string {
  const url = currentSrc.startsWith('http') ? new URL(currentSrc) : undefined;
  const path = srcObject instanceof File ? srcObject.name : (url?.pathname ?? '');
  return path.replace(/^.*\/|\.[^./]*$/g, '').replaceAll('%20', ' ') || 'clip';
}

export function createModel(
  host: HTMLElement,
  media: MediaElement,
  output: PageOutput,
  textTracks: TextTracks,
  attributes: Attributes,
  presentation: Presentation,
): PlayerModel {
  const unawaited = (action: Promise<unknown>): void => void action.catch(() => {});
  const exact = async (region?: Rectangle[], signal?: AbortSignal): Promise<FrameSet> => {
    const { active, settings } = media;
    if (!active) throw closedError('clip');
    return decodeExact({ media: active.clip.media, decoder: active.decoder, settings, output }, region, signal);
  };
  const withFrame = <M, T>(module: Promise<M>, use: (module: M) => Promise<T>): Promise<T> =>
    media.keepOpen(async () => {
      const [loaded] = await Promise.all([module, attributes.lut.loaded]);
      if (media.seeking || !output.presented) await media.whenShown();
      return use(loaded);
    });
  const model: Omit<PlayerModel, keyof EventTarget> = {
    playback: media,
    picture: output,
    settings: media.settings,
    presentation,
    captionTracks: () => textTracks.tracks.filter(isCaptionTrack),
    guides: () => attributes.guides,
    removePageLut: (): void => {
      host.removeAttribute('lut');
      attributes.lut.set(null);
    },
    clipName: () => nameOf(media),
    getAttribute: (name) => host.getAttribute(name),
    setAttribute: (name, value) => reflect(host, name, value),
    play: () => unawaited(media.play()),
    pause: () => media.pause(),
    seek: (frame, rough) => unawaited(media.seekToFrame(frame, rough)),
    configure: (changes) => media.configure(changes),
    select: (changes) => media.select(changes),
    setViewpoint: (changes) => output.setViewpoint(changes),
    setPicture: (changes) => output.set(changes),
    toggleFullscreen: () => attributes.controlsList.contains('nofullscreen') || presentation.toggleFullscreen(),
    togglePictureInPicture: () =>
      presentation.isInPictureInPicture
        ? presentation.exitPictureInPicture()
        : unawaited(presentation.requestPictureInPicture()),
    hides: (control) => attributes.controlsList.contains(`no${control}`),
    thumbnail: async (index, box, signal) =>
      (await import('./pictures.js')).thumbnail(media, output, index, box, signal),
    focus: () => output.element.parentElement?.focus({ preventScroll: true }),
    exactFrame: (signal) => exact(undefined, signal),
    grabFrame: (size) =>
      withFrame(import('./pictures.js'), async ({ toBitmap }) => toBitmap(output, await exact(), size)),
    probe: (x, y) =>
      withFrame(import('../playback/video/probe.js'), ({ probePixel }) => probePixel(output, exact, x, y)),
    openMedia(input: MediaInput, signal: AbortSignal): Promise<OpenMedia> {
      // The clip's own headers may hold a token, which no other server should see.
      const ours = typeof input === 'string' && !media.srcObject && originOf(input) === originOf(media.currentSrc);
      return openInput(input, { ...(ours && attributes.requestOptions), signal });
    },
  };
  return Object.assign(new EventTarget(), model);
}
