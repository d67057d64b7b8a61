// Makes the parts of one element, and connects them.
import { type ApvError, toApvError } from '../base/error.js';
import { FrameCallbacks } from '../media/frame-callbacks.js';
import { MediaElement, type MediaHost } from '../media/media-element.js';
import { TextTracks } from '../media/tracks/text-tracks.js';
import { loadPlayback } from '../playback/load-playback.js';
import type { Clip } from '../playback/clip.js';
import { PageOutput } from '../playback/output/page-output.js';
import type { PresentedFrame } from '../playback/video/video-output.js';
import type { Size } from '../render/placement.js';
import type { PlayerModel } from '../ui/player-model.js';
import { Attributes } from './attributes/attributes.js';
import { BoxWatcher } from './shadow/box-watcher.js';
import { ClipSettings } from './attributes/clip-settings.js';
import { createModel } from './shadow/element-model.js';
import { followLanguage } from './language.js';
import { MarkerList } from './marker-list.js';
import { NoticeList } from './shadow/notice-list.js';
import { Presentation } from './presentation.js';
import { ShadowTree } from './shadow/shadow-tree.js';
import { snapshotOf } from './shadow/snapshot.js';
import { markersAt } from '../review/marker.js';
import { sourcesOf } from './sources.js';
import { warnOfUnusedSettings } from './unused-settings.js';
import { WakeLock } from './wake-lock.js';

/** While the clip plays, the controls follow it at this interval, in milliseconds. Nobody reads them faster. */
const READOUT_INTERVAL: number = 90;

type Host = HTMLElement & MediaHost & Pick<HTMLVideoElement, 'crossOrigin' | 'poster'>;

export interface Parts {
  media: MediaElement;
  output: PageOutput;
  textTracks: TextTracks;
  frameCallbacks: FrameCallbacks;
  attributes: Attributes;
  presentation: Presentation;
  model: PlayerModel;
  clipSettings: ClipSettings;
  markers: MarkerList;
  connect(): void;
  disconnect(): void;
  /** Takes a new snapshot of the state, for the interface. */
  changed(): void;
}

function loadProxyOnDemand(host: Host, media: MediaElement, output: PageOutput, model: PlayerModel): void {
  const requested = new AbortController();
  const load = (): void => {
    if (!host.hasAttribute('proxy')) return;
    requested.abort();
    import('./proxy-link.js').then(
      ({ linkProxy }) => linkProxy(host, media, output, model),
      (error: unknown) => media.warn(toApvError(error, 'network', "The proxy's code could not be loaded")),
    );
  };
  model.subscribe(['attributes'], load, requested.signal);
}

export function createParts(host: Host): Parts {
  const last: { changedAt: number; failed: boolean; soundTracks?: readonly number[]; view?: string } = {
    changedAt: 0,
    failed: false,
  };
  const changed = (): void => {
    last.changedAt = performance.now();
    wakeLock.want(!media.paused && host.isConnected && watcher.onScreen && !document.hidden);
    model.set({ ...snapshotOf(parts), saveOptions: { ...model.saveOptions } });
  };

  const pictureBox = document.createElement('div');
  const watcher = new BoxWatcher(
    pictureBox,
    () => output.viewportChanged(),
    (frozen) => media.active?.setFrozen(frozen),
    changed,
  );
  const output: PageOutput = new PageOutput(pictureBox, watcher, {
    onNaturalSize(size: Size): void {
      shadow.setNaturalSize(size);
      if (size.width > 0) media.fire('resize');
      watcher.measure();
    },
    onViewChanged(): void {
      const heading = output.projection === 'flat' ? 0 : output.viewpoint.yaw;
      if (heading !== (media.settings.heading ?? 0)) media.configure({ heading });
      media.active?.update();
      const view = viewOf();
      if (view !== last.view) media.fire('viewchange');
      last.view = view;
    },
    onDrawn: changed,
    onFailure: (error) => media.onFailure(error),
  });

  const viewOf = (): string => JSON.stringify(output.viewpoint, ['yaw', 'pitch', 'fov', 'zoom', 'factor', 'x', 'y']);
  last.view = viewOf();

  const media: MediaElement = new MediaElement(host, {
    sources: () => sourcesOf(host, (child) => media.fire('error', child)),
    load: async (from, listener, signal) =>
      loadPlayback(from, attributes.clipOptions(), { settings: media.settings, output, listener }, signal),
    onChange(event?: Event): void {
      if (/^(timeupdate|seeking|play)$/.test(event?.type ?? '') && media.clip)
        textTracks.update(media.currentTime, event!.type === 'timeupdate' && !media.seeking);
      if (event?.type === 'warning') notices.addWarning((event as CustomEvent<ApvError>).detail);
      // In another audio track, the same numbers would mean other channels.
      if (media.settings.soundTracks !== last.soundTracks) {
        last.soundTracks = media.settings.soundTracks;
        clipSettings.restoreAttributes(['solo-channels', 'mute-channels']);
      }
      changed();
    },
    onClip(clip: Clip | undefined): void {
      output.setFormat(clip?.format);
      textTracks.setClip(clip);
      if (!clip) clipSettings.reset();
    },
    onPresented({ size = output.natural, error, milliseconds, drawnAt }: PresentedFrame, mediaTime: number): void {
      output.followVideo();
      textTracks.update(Math.max(mediaTime, media.currentTime), !!media.active?.running);
      const presentedFrames = media.quality.presented;
      const processingDuration = milliseconds / 1000;
      frameCallbacks.present({ ...size, presentationTime: drawnAt, mediaTime, presentedFrames, processingDuration });
      if (media.paused || error || last.failed || drawnAt - last.changedAt >= READOUT_INTERVAL) changed();
      else model.set({ shownMarkers: markersAt(markers.list, media.currentFrame) });
      last.failed = !!error;
    },
  });

  const frameCallbacks = new FrameCallbacks();
  const textTracks = new TextTracks(host, media, changed);
  const attributes: Attributes = new Attributes(host, media, output);
  const presentation = new Presentation(host, media, output, changed);
  const notices = new NoticeList(changed);
  const markers = new MarkerList(host, changed);
  const clipSettings = new ClipSettings(host);
  const parts = {
    media,
    output,
    textTracks,
    attributes,
    presentation,
    notices,
    markers,
    clipSettings,
  };
  const model = createModel(host, parts);
  clipSettings.define({
    range: () => media.configure({ range: undefined }),
    markers: () => markers.set([]),
    subclips: () => model.set({ subclips: [] }),
    zoom: () => output.setViewpoint({ zoom: undefined }),
    yaw: () => attributes.apply('yaw'),
    pitch: () => attributes.apply('pitch'),
    fov: () => attributes.apply('fov'),
    saveOptions: () => (model.saveOptions.filters = null),
    notices: () => notices.clear(),
  });
  loadProxyOnDemand(host, media, output, model);
  warnOfUnusedSettings(media, attributes, model);
  const wakeLock = new WakeLock();
  const shadow = new ShadowTree(host, model, media, output, textTracks);

  const childrenChanged = (records: MutationRecord[] = []): void => {
    textTracks.sync();
    if (media.srcObject || host.hasAttribute('src') || !host.querySelector(':scope > source')) return;
    const added = records.some(({ addedNodes }) => [...addedNodes].some((node) => node.nodeName === 'SOURCE'));
    if (media.isEmpty || (added && media.error)) media.load();
  };
  const attributeFilter = ['src', 'kind', 'label', 'srclang'];
  new MutationObserver(childrenChanged).observe(host, { childList: true, subtree: true, attributeFilter });
  queueMicrotask(childrenChanged);

  let leaveLanguage: (() => void) | undefined;
  const connect = (): void => {
    leaveLanguage?.();
    leaveLanguage = followLanguage(host, model);
    watcher.start();
    shadow.connect();
    childrenChanged();
    if (media.clip || host.preload !== 'none') media.fetch();
  };
  // A move within the document removes the element and adds it again at once, and must not pause it.
  const disconnect = (): void =>
    queueMicrotask(() => {
      if (host.isConnected) return;
      leaveLanguage?.();
      media.onRemoved();
      presentation.close();
      watcher.stop();
      output.dropSurface();
      shadow.disconnect();
    });
  return {
    media,
    output,
    textTracks,
    frameCallbacks,
    attributes,
    presentation,
    model,
    markers,
    clipSettings,
    connect,
    disconnect,
    changed,
  };
}
