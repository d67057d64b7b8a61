// apv-player/svelte: lets Svelte's templates know the tag.
import type { HTMLAttributes } from 'svelte/elements';
import type { ApvPlayer, ApvPlayerEventMap, ApvPlayerInputs } from './apv-player.js';

/** Svelte 5 writes `onwarning`, and Svelte 4 `on:warning`. */
type Handlers = {
  [Type in keyof ApvPlayerEventMap as `on${Type}` | `on:${Type}`]?:
    ((event: ApvPlayerEventMap[Type] & { currentTarget: ApvPlayer }) => unknown) | null;
};

/** What `<apv-player>` takes in a template. */
export type ApvPlayerProps = Omit<HTMLAttributes<ApvPlayer>, keyof Handlers | keyof ApvPlayerInputs> &
  ApvPlayerInputs &
  Handlers;

declare module 'svelte/elements' {
  interface SvelteHTMLElements {
    'apv-player': ApvPlayerProps;
  }
}
