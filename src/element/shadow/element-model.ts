// The model that the controls and the panels see, over the element's parts.
import type { Rectangle } from '../../bitstream/frame-header.js';
import type { OpenMedia } from '../../container/media.js';
import { openInput } from '../../container/open-media.js';
import { decodeName } from '../../base/decode-name.js';
import type { MediaInput } from '../../source/open-source.js';
import { closedError, toApvError } from '../../base/error.js';
import type { MediaElement } from '../../media/media-element.js';
import { decodeExact } from '../../playback/video/exact-frame.js';
import { closeFrameSet, type FrameSet } from '../../playback/video/frame-set.js';
import { sharedFetcher } from '../../source/http/shared-fetcher.js';
import type { PlayerModel, PlayerState } from '../../ui/player-model.js';
import { DEFAULT_SAVE_OPTIONS } from '../../ui/save-options.js';
import { parseUrl } from '../urls.js';
import { needsApv } from '../../playback/needs-apv.js';
import { fillIn } from '../../ui/fill-in.js';
import { Store } from '../../ui/store.js';
import { type ModelParts, snapshotOf } from './snapshot.js';

function originOf(url: string): string | undefined {
  return parseUrl(url, document.baseURI)?.origin;
}

function nameOf({ srcObject, currentSrc }: MediaElement): string {
  const url = currentSrc.startsWith('http') ? new URL(currentSrc) : undefined;
  const path = srcObject instanceof File ? srcObject.name : (url?.pathname ?? '');
  const name = path.replace(/^.*\//, '') || 'clip';
  return url ? decodeName(name) : name;
}

export function createModel(host: HTMLElement, parts: ModelParts): PlayerModel {
  const { media, output, textTracks, attributes, presentation, notices, markers, clipSettings } = parts;
  const unawaited = (action: Promise<unknown>): void => void action.catch(() => {});
  const exact = async (region?: Rectangle[], signal?: AbortSignal): Promise<FrameSet> => {
    const { active, settings } = media;
    if (!active) throw closedError('clip');
    if (!active.decoder) throw needsApv('The probe');
    return decodeExact(
      { media: active.clip.media, decoder: active.decoder, settings, output },
      active.frame,
      region,
      signal,
    );
  };
  /** The frame is taken before anything is loaded for it, as the clip may play on meanwhile. */
  const withFrame = <M, T>(
    region: Rectangle[] | undefined,
    load: () => Promise<M>,
    use: (module: M, frameSet: FrameSet) => T | Promise<T>,
  ): Promise<T> =>
    media.keepOpen(async () => {
      if (media.seeking || !(output.presented ?? output.video)) await media.whenShown();
      const { clip } = media;
      const frameSet = await exact(region);
      try {
        const [module] = await Promise.all([load(), attributes.lut.loaded]);
        if (media.clip !== clip) throw closedError('clip');
        return await use(module, frameSet);
      } finally {
        closeFrameSet(frameSet);
      }
    });
  const saveOptions = { ...DEFAULT_SAVE_OPTIONS };
  const store = new Store<PlayerState>({
    ...snapshotOf(parts),
    saveOptions: { ...saveOptions },
    panel: 'info',
    loadedParts: [],
    isDrawing: false,
    subclips: [],
    language: 'en',
    texts: {},
  });
  const instances = new Map<unknown, unknown>();
  const model: Omit<PlayerModel, keyof typeof store> = {
    isPointedAt: false,
    t: (text, values) => fillIn(store.state.texts[text] ?? text, values),
    earlierVolume: 1,
    part<Part>(type: new (player: PlayerModel) => Part): Part {
      if (!instances.has(type)) instances.set(type, new type(store as PlayerModel));
      return instances.get(type) as Part;
    },
    playback: media,
    picture: output,
    settings: media.settings,
    presentation,
    captionTracks: () => textTracks.captionTracks,
    chapterTrack: () => textTracks.chapterTrack,
    markers,
    guides: () => attributes.guides,
    notices,
    saveOptions,
    setLut: (loaded): void => {
      host.removeAttribute('lut');
      attributes.lut.set(loaded?.file ?? null, loaded?.lut);
      host.dispatchEvent(new Event('lutchange'));
    },
    resetView: () => (['yaw', 'pitch', 'fov'] as const).forEach((name) => attributes.apply(name)),
    fileName: () => nameOf(media),
    workerUrl: () => attributes.workerUrl,
    clipName: () => nameOf(media).replace(/(?!^)\.[^.]*$/, ''),
    getAttribute: (name) => host.getAttribute(name),
    setAttribute: (name, value) => clipSettings.setAttribute(name, value),
    play: () => unawaited(media.play()),
    pause: () => media.pause(),
    seek(frame: number, rough?: boolean): void {
      unawaited(media.seekToFrame(frame, rough));
      // The seek may be over before its first event, and subscribers must still see it start and end.
      store.set(snapshotOf(parts));
    },
    configure: (changes) => media.configure(changes),
    select: (changes) => media.select(changes),
    setViewpoint: (changes) => output.setViewpoint(changes),
    setPicture: (changes) => output.set(changes),
    toggleFullscreen: () => attributes.controlsList.list.contains('nofullscreen') || presentation.toggleFullscreen(),
    togglePictureInPicture: () =>
      presentation.isInPictureInPicture
        ? presentation.exitPictureInPicture()
        : void presentation
            .requestPictureInPicture()
            .catch((error: unknown) => media.warn(toApvError(error, 'environment', 'Picture-in-picture was refused'))),
    hides: (control) => attributes.controlsList.list.contains(`no${control}`),
    thumbnail: async (index, box, signal) =>
      (await import('../pictures.js')).thumbnail(media, output, index, box, signal),
    focus: () => output.element.parentElement?.focus({ preventScroll: true }),
    exactFrame: (signal) => exact(undefined, signal),
    grabFrame: (size, withDrawings) =>
      media.keepOpen(async () => {
        if (media.seeking || !(output.presented ?? (output.video && media.readyState > 1))) await media.whenShown();
        const drawn = withDrawings ? markers.list : [];
        const { active } = media;
        const load = (): Promise<typeof import('../pictures.js')> => import('../pictures.js');
        if (active && 'snapshot' in active.main) return (await load()).videoToBitmap(output, active.main, size, drawn);
        return withFrame(undefined, load, ({ toBitmap }, frameSet) => toBitmap(output, frameSet, size, drawn));
      }),
    probe: (x, y) =>
      withFrame(
        // The pixel may need its right neighbour's chroma.
        [{ x: Math.floor(x), y: Math.floor(y), width: 2, height: 1 }],
        () => import('../../playback/video/probe.js'),
        ({ probePixel }, frameSet) => probePixel(output, frameSet, x, y),
      ),
    openMedia(input: MediaInput, signal: AbortSignal): Promise<OpenMedia> {
      // The clip's own headers may hold a token, which no other server should see.
      const ours = typeof input === 'string' && !media.srcObject && originOf(input) === originOf(media.currentSrc);
      return openInput(input, {
        ...(ours && attributes.requestOptions),
        signal,
        fetcher: sharedFetcher(attributes.workerUrl),
      });
    },
  };
  return Object.assign(store, model);
}
