// apv-player/vue: lets Vue's templates know the tag.
import type { ApvPlayer, ApvPlayerEventMap, ApvPlayerInputs } from './apv-player.js';
import type { HTMLAttributes, PublicProps } from 'vue';

type Handlers = {
  [Type in keyof ApvPlayerEventMap as `on${Capitalize<Type>}`]?: (event: ApvPlayerEventMap[Type]) => void;
};

/** What `<apv-player>` takes in a template. */
export type ApvPlayerProps = Omit<HTMLAttributes, keyof Handlers | keyof ApvPlayerInputs> &
  ApvPlayerInputs &
  Handlers &
  PublicProps;

declare module 'vue' {
  interface GlobalComponents {
    'apv-player': new () => ApvPlayer & { $props: ApvPlayerProps };
  }
}
