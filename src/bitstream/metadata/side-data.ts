// What rides on a frame: its own colour and metadata, completed from the container's.
import { startsWith } from '../bytes.js';
import { describePayload, type MetadataEntry } from './describe-payload.js';
import type { ColorDescription } from '../frame-header.js';
import { HDR10_PLUS_PREFIX, readHdr10Plus, type Hdr10Plus } from './hdr10-plus.js';
import { readContentLight, readMasteringDisplay, type ContentLight, type MasteringDisplay } from './mastering.js';
import { CLL_PAYLOAD, MDCV_PAYLOAD, T35_PAYLOAD, type Payload } from './metadata.js';

export const UNSPECIFIED: number = 2;

/** How the eyes of a stereo picture are packed. */
export type StereoLayout = 'mono' | 'left-right' | 'right-left' | 'top-bottom' | 'bottom-top';

/** How a 360 picture maps to the sphere. */
export interface SphericalMapping {
  /** How the sphere is laid out in the picture. */
  projection: 'equirectangular' | 'cubemap' | 'mesh';
  /** The sphere's pose, in degrees. */
  yaw: number;
  /** Degrees by which the sphere's front is turned up. */
  pitch: number;
  /** Degrees by which the picture is turned anticlockwise. */
  roll: number;
  /** The share of a whole equirectangular picture that is missing at each edge. */
  bounds?: { top: number; bottom: number; left: number; right: number };
  /** Pixels around each face of a cubemap. */
  padding?: number;
}

/** What a container says of all its frames. */
export interface ContainerSideData {
  /** The container's colour tags. */
  color?: Partial<ColorDescription>;
  /** The display that the clip was graded on (MDCV). */
  masteringDisplay?: MasteringDisplay;
  /** MaxCLL and MaxFALL. */
  contentLight?: ContentLight;
  /** The mapping of a 360 clip. */
  spherical?: SphericalMapping;
  /** How the two eyes of a stereo clip share the picture. */
  stereo?: StereoLayout;
  /** A camera's log curve, for which H.273 has no code point. */
  logCurve?: 'samsung-log';
}

/** A frame's colour and metadata. The frame's own values win over the container's. */
export interface SideData extends ContainerSideData {
  /** Only the fields that are specified. */
  color: Partial<ColorDescription>;
  /** The frame's HDR10+ metadata. */
  hdr10Plus?: Hdr10Plus;
  /** Where each colour field, `masteringDisplay` and `contentLight` came from. */
  origins: Partial<Record<keyof ColorDescription | 'masteringDisplay' | 'contentLight', 'frame' | 'container'>>;
  /** Every metadata payload of the frame, in coded order. */
  readonly metadata: MetadataEntry[];
}

/** Malformed metadata never stops the picture; `describePayload` reports it. */
function firstReadable<T>(payloads: Payload[], type: number, read: (data: Uint8Array) => T | undefined): T | undefined {
  for (const payload of payloads.filter((candidate) => candidate.type === type && !candidate.truncated)) {
    try {
      const value = read(payload.data);
      if (value) return value;
    } catch {
      continue;
    }
  }
  return undefined;
}

export function mergeSideData(
  color: ColorDescription | undefined,
  payloads: Payload[],
  container: ContainerSideData = {},
): SideData {
  const origins: SideData['origins'] = {};
  const choose = <T>(name: keyof SideData['origins'], own: T | undefined, inherited: T | undefined): T | undefined => {
    const specified = (value: T | undefined): boolean => value !== undefined && value !== UNSPECIFIED;
    if (!specified(own) && !specified(inherited)) return undefined;
    origins[name] = specified(own) ? 'frame' : 'container';
    return specified(own) ? own : inherited;
  };
  const colorFields = (['primaries', 'transfer', 'matrix', 'fullRange'] as const)
    .map((name) => [name, choose(name, color?.[name], container.color?.[name])] as const)
    .filter(([, value]) => value !== undefined);
  const ownDisplay = firstReadable(payloads, MDCV_PAYLOAD, (data) => readMasteringDisplay(data, 'payload'));
  let metadata: MetadataEntry[] | undefined;
  return {
    ...container,
    color: Object.fromEntries(colorFields),
    masteringDisplay: choose('masteringDisplay', ownDisplay, container.masteringDisplay),
    contentLight: choose(
      'contentLight',
      firstReadable(payloads, CLL_PAYLOAD, readContentLight),
      container.contentLight,
    ),
    hdr10Plus: firstReadable(payloads, T35_PAYLOAD, (data) =>
      startsWith(data, HDR10_PLUS_PREFIX) ? readHdr10Plus(data.subarray(HDR10_PLUS_PREFIX.length)) : undefined,
    ),
    origins,
    // Playback never asks, and a large payload is costly to spell out.
    get metadata(): MetadataEntry[] {
      return (metadata ??= payloads.map(describePayload));
    },
  };
}
