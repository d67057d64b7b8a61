// apv-player/react: lets JSX know the tag. React 19 sets properties and lower-case event handlers by itself.
import type { DetailedHTMLProps, HTMLAttributes } from 'react';
import type { ApvPlayer, ApvPlayerEventMap, ApvPlayerInputs } from './apv-player.js';

type Handlers = { [Type in keyof ApvPlayerEventMap as `on${Type}`]?: (event: ApvPlayerEventMap[Type]) => void };

/** What `<apv-player>` takes in JSX. */
export interface ApvPlayerProps
  extends DetailedHTMLProps<HTMLAttributes<ApvPlayer>, ApvPlayer>, ApvPlayerInputs, Handlers {
  autoPlay?: boolean;
}

declare module 'react' {
  namespace JSX {
    interface IntrinsicElements {
      'apv-player': ApvPlayerProps;
    }
  }
}
