// The element's attributes. A row is named after its property, and gives the attribute's name, its syntax, its effect and
// its lifetime. The properties, the types for frameworks and the custom-elements manifest are derived from the rows.
import { FilterError } from '../../base/error.js';
import { FRAME_UNIT_TYPES, type FrameType } from '../../bitstream/access-unit.js';
import type { ColorOverrides } from '../../color/picture-rule.js';
import { DYNAMIC_RANGES } from '../../playback/output/dynamic-range.js';
import { DEFAULT_FOV, EYES, PROJECTIONS } from '../../render/viewpoint.js';
import { GUIDE_LINES } from '../../ui/player-model.js';
import { MAX_RATIO } from '../../ui/quantities.js';
import { type Attribute, attribute, type AttributeTarget } from './attribute.js';
import {
  BOOLEAN,
  CHANNELS,
  choice,
  codePoint,
  DIMENSION,
  FILTERS,
  list,
  NITS,
  NUMBER,
  ratio,
  RESOLVED_URL,
  TEXT,
} from './syntax.js';

function followPreload(_: unknown, { host, media }: AttributeTarget): void {
  media.configure({ eager: host.preload === 'auto' });
  if (host.isConnected && (host.autoplay || host.preload !== 'none')) media.fetch();
}

function override({ output }: AttributeTarget, changes: ColorOverrides): void {
  output.set({ overrides: { ...output.overrides, ...changes } });
}

function setChannels({ media }: AttributeTarget, changes: { solo?: number[]; mute?: number[] }): void {
  media.configure({ channels: { solo: [], mute: [], ...media.settings.channels, ...changes } });
}

/** The attributes that the element shares with `<video>`. */
export const VIDEO_ATTRIBUTES = {
  /** The clip's URL. */
  src: attribute('src', RESOLVED_URL, { repeats: true, effect: (url, { media }) => url === undefined || media.load() }),
  /** Shows the controls. */
  controls: attribute('controls', BOOLEAN),
  /** Plays as soon as it can. */
  autoplay: attribute('autoplay', BOOLEAN, { effect: followPreload }),
  /** Starts muted. */
  defaultMuted: attribute('muted', BOOLEAN, { effect: (on, { media }) => media.setDefaultMuted(!!on) }),
  /** Starts again at the end. */
  loop: attribute('loop', BOOLEAN, { effect: (on, { media }) => media.configure({ loop: !!on }) }),
  /** How much to fetch before playing: none, metadata or auto. */
  preload: attribute('preload', TEXT, { hasAccessor: true, effect: followPreload }),
  /** The URL of a picture to show until the clip plays. */
  poster: attribute('poster', RESOLVED_URL),
  /** Whether other origins get cookies: anonymous or use-credentials. */
  crossOrigin: attribute('crossorigin', TEXT, { hasAccessor: true }),
  /** The element's width in CSS pixels. */
  width: attribute('width', DIMENSION),
  /** The element's height in CSS pixels. */
  height: attribute('height', DIMENSION),
  /** Hides controls. It takes any of nodownload, nofullscreen, noplaybackrate, nonotices, noframecounter and noinspector. */
  controlsList: attribute('controlslist', TEXT, {
    hasAccessor: true,
    effect: (text, { controlsList }) => controlsList.follow(text ?? null),
  }),
  /** Rules out picture-in-picture. */
  disablePictureInPicture: attribute('disablepictureinpicture', BOOLEAN),
  /** Has no effect, as the element always plays inline. */
  playsInline: attribute('playsinline', BOOLEAN),
};

/** The attributes that `<video>` does not have. */
export const PLAYER_ATTRIBUTES = {
  /** The rate of a raw stream, such as 25 or 30000/1001. */
  frameRate: attribute('frame-rate', ratio(), {
    hasAccessor: true,
    effect: (rate, target) => target.setFrameRate(rate),
  }),
  /** Which frame of each access unit to show. */
  frameType: attribute('frame-type', choice(Object.keys(FRAME_UNIT_TYPES) as FrameType[]), {
    effect: (frameType = 'primary', { media }) => media.select({ frameType }),
  }),
  /** Whether the grain that a clip's metadata asks for is added. */
  filmGrain: attribute('film-grain', choice(['on', 'off']), {
    effect: (grain, { media }) => media.select({ filmGrain: grain !== 'off' }),
  }),
  /** Never decodes at a reduced scale. */
  fullQuality: attribute('full-quality', BOOLEAN, {
    effect: (on, { media }) => media.configure({ fullQuality: !!on }),
  }),
  /** Shows every frame, however long that takes. */
  everyFrame: attribute('every-frame', BOOLEAN, {
    effect: (on, { media }) => media.configure({ skipping: on ? 'none' : 'late' }),
  }),
  /** A chain of bitstream filters, in FFmpeg's `-bsf` syntax. */
  filters: attribute('filters', FILTERS, {
    needsApv: true,
    hasAccessor: true,
    lifetime: 'clip',
    effect(filters, { media }): void {
      media.select({ filters });
      if (media.error?.cause instanceof FilterError) media.load();
    },
  }),
  /** Opens the inspector. */
  inspect: attribute('inspect', BOOLEAN, { effect: (on, { media }) => media.configure({ inspecting: !!on }) }),
  /** Lets the user add and edit markers and drawings. */
  annotate: attribute('annotate', BOOLEAN),
  /** The URL of a small version of the clip, in any format that `<video>` plays. It shows while the clip moves. */
  proxy: attribute('proxy', TEXT),
  /** Overrides the clip's primaries. */
  colorPrimaries: attribute('color-primaries', codePoint('primaries'), {
    needsApv: true,
    lifetime: 'clip',
    effect: (primaries, target) => override(target, { primaries }),
  }),
  /** Overrides the clip's transfer function. */
  colorTransfer: attribute('color-transfer', codePoint('transfer'), {
    needsApv: true,
    lifetime: 'clip',
    effect: (transfer, target) => override(target, { transfer }),
  }),
  /** Overrides the clip's matrix. */
  colorMatrix: attribute('color-matrix', codePoint('matrix'), {
    needsApv: true,
    lifetime: 'clip',
    effect: (matrix, target) => override(target, { matrix }),
  }),
  /** Overrides the clip's range. */
  colorRange: attribute('color-range', choice(['limited', 'full']), {
    needsApv: true,
    lifetime: 'clip',
    effect: (range, target) => override(target, { fullRange: range && range === 'full' }),
  }),
  /** Overrides the clip's peak luminance. */
  peakNits: attribute('peak-nits', NITS, {
    needsApv: true,
    lifetime: 'clip',
    effect: (peak, target) => override(target, { peak }),
  }),
  /** How HDR is fitted to the screen. */
  toneMap: attribute('tone-map', choice(['bt2390', 'clip']), {
    effect: (toneMap, target) => override(target, { toneMap }),
  }),
  /** Whether an HDR display gets HDR. */
  dynamicRange: attribute('dynamic-range', choice(DYNAMIC_RANGES), {
    hasAccessor: true,
    effect: (mode = 'auto', { output }) => output.setRange({ mode }),
  }),
  /** The peak luminance of the HDR display. */
  displayNits: attribute('display-nits', NITS, { effect: (nits, { output }) => output.setRange({ nits }) }),
  /** The URL of a .cube LUT, which takes the place of the tone map. */
  lut: attribute('lut', TEXT, {
    needsApv: true,
    hasAccessor: true,
    repeats: true,
    effect: (url, { lut }) => lut.set(url ?? null),
  }),
  /** The factor of an anamorphic lens. */
  desqueeze: attribute('desqueeze', ratio(MAX_RATIO), {
    hasAccessor: true,
    effect: (desqueeze, { output }) => output.setViewpoint({ desqueeze }),
  }),
  /** Lines over the picture: any of safe, thirds and center. */
  guides: attribute(
    'guides',
    list(`any of ${GUIDE_LINES.join(', ')}`, (word) =>
      GUIDE_LINES.find((line) => line === word.replace('centre', 'center')),
    ),
    { effect: (lines = [], target) => target.setGuides({ lines }) },
  ),
  /** Darkens what lies outside an aspect ratio, such as 2.39 or 4:5. */
  mask: attribute('mask', ratio(MAX_RATIO), { effect: (mask, target) => target.setGuides({ mask }) }),
  /** Plays a frame's own audio on a step or a scrub. */
  stepSound: attribute('step-sound', BOOLEAN, { effect: (on, { media }) => media.configure({ stepSound: !!on }) }),
  /** The only audio channels to hear, counted from 1. */
  soloChannels: attribute('solo-channels', CHANNELS, {
    needsApv: true,
    lifetime: 'clip',
    effect: (solo = [], target) => setChannels(target, { solo }),
  }),
  /** The audio channels not to hear, counted from 1. */
  muteChannels: attribute('mute-channels', CHANNELS, {
    needsApv: true,
    lifetime: 'clip',
    effect: (mute = [], target) => setChannels(target, { mute }),
  }),
  /** Overrides the clip's projection. */
  projection: attribute('projection', choice(PROJECTIONS), {
    hasAccessor: true,
    effect: (projection, { output }) => output.setViewpoint({ projection }),
  }),
  /** Which eye of a stereo clip to show. */
  eye: attribute('eye', choice(EYES), {
    hasAccessor: true,
    effect: (eye = 'left', { output }) => output.setViewpoint({ eye }),
  }),
  /** Degrees to the right, in a 360 view. */
  yaw: attribute('yaw', NUMBER, {
    hasAccessor: true,
    repeats: true,
    effect: (yaw = 0, { output }) => output.setViewpoint({ yaw }),
  }),
  /** Degrees up, in a 360 view. */
  pitch: attribute('pitch', NUMBER, {
    hasAccessor: true,
    repeats: true,
    effect: (pitch = 0, { output }) => output.setViewpoint({ pitch }),
  }),
  /** The width of a 360 view in degrees. */
  fov: attribute('fov', NUMBER, {
    hasAccessor: true,
    repeats: true,
    effect: (fov = DEFAULT_FOV, { output }) => output.setViewpoint({ fov }),
  }),
  /** Where the page hosts this package's worker.js. */
  workerUrl: attribute('worker-url', TEXT),
};

/** Every row, by the attribute's name. */
export const ATTRIBUTES: ReadonlyMap<string, Attribute> = new Map(
  Object.values({ ...VIDEO_ATTRIBUTES, ...PLAYER_ATTRIBUTES }).map((row) => [row.name, row]),
);
