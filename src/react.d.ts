// apv-player/react: lets JSX know the tag. React 19 sets properties and lower-case event handlers by itself.
import type { DetailedHTMLProps, HTMLAttributes } from 'react';
import type { ApvPlayer, ApvPlayerEventMap, FrameType } from './apv-player.js';

type Properties =
  | 'src'
  | 'srcObject'
  | 'poster'
  | 'preload'
  | 'crossOrigin'
  | 'controls'
  | 'autoplay'
  | 'loop'
  | 'muted'
  | 'volume'
  | 'playbackRate'
  | 'headers'
  | 'renew'
  | 'inspect'
  | 'range'
  | 'markers'
  | 'annotate'
  | 'proxy'
  | 'zoom'
  | 'filters'
  | 'lut'
  | 'dynamicRange'
  | 'projection'
  | 'eye'
  | 'yaw'
  | 'pitch'
  | 'fov';

type Handlers = { [Type in keyof ApvPlayerEventMap as `on${Type}`]?: (event: ApvPlayerEventMap[Type]) => void };

/** What `<apv-player>` takes in JSX. */
export interface ApvPlayerProps
  extends DetailedHTMLProps<HTMLAttributes<ApvPlayer>, ApvPlayer>, Partial<Pick<ApvPlayer, Properties>>, Handlers {
  autoPlay?: boolean;
  playsInline?: boolean;
  controlsList?: string;
  disablePictureInPicture?: boolean;
  width?: number | string;
  height?: number | string;
  'frame-rate'?: number | string;
  'frame-type'?: FrameType;
  'full-quality'?: boolean;
  'every-frame'?: boolean;
  'color-primaries'?: number | string;
  'color-transfer'?: number | string;
  'color-matrix'?: number | string;
  'color-range'?: 'limited' | 'full';
  'peak-nits'?: number | string;
  'tone-map'?: 'bt2390' | 'clip';
  'dynamic-range'?: ApvPlayer['dynamicRange'];
  'display-nits'?: number | string;
  desqueeze?: number | string;
  guides?: string;
  mask?: number | string;
  'step-sound'?: boolean;
  'solo-channels'?: string;
  'mute-channels'?: string;
  'worker-url'?: string;
}

declare module 'react' {
  namespace JSX {
    interface IntrinsicElements {
      'apv-player': ApvPlayerProps;
    }
  }
}
