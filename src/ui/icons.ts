import { html, type TemplateResult } from 'lit/html.js';

const SPEAKER: string = 'M4 9.5v5h3.5L12 18.5v-13L7.5 9.5z';

const SOLID = {
  play: 'M8 5.5v13l10.5-6.5z',
  pause: 'M7 5.5h2.5v13H7zM14.5 5.5H17v13h-2.5z',
  back: 'M17 7.5v9L10.5 12zM7 7v10',
  forward: 'M7 7.5v9l6.5-4.5zM17 7v10',
} as const;

const OUTLINED = {
  sound: `${SPEAKER}M15.5 9a4.2 4.2 0 0 1 0 6M18 6.5a7.8 7.8 0 0 1 0 11`,
  muted: `${SPEAKER}M16 9.5l5 5M21 9.5l-5 5`,
  tracks: 'M4.5 10.5v3M8.25 7.5v9M12 5v14M15.75 8.5v7M19.5 10.5v3',
  captions: 'M5 5.5h14a2 2 0 0 1 2 2v9a2 2 0 0 1-2 2H5a2 2 0 0 1-2-2v-9a2 2 0 0 1 2-2zM7 11.5h3M13 11.5h4M7 15h7',
  inspect:
    'M5 4.5h14a2 2 0 0 1 2 2v11a2 2 0 0 1-2 2H5a2 2 0 0 1-2-2v-11a2 2 0 0 1 2-2zM14.5 4.5v15M6.5 15.5V13M9 15.5V9M11.5 15.5v-4',
  pip: 'M5 5h14a2 2 0 0 1 2 2v10a2 2 0 0 1-2 2H5a2 2 0 0 1-2-2V7a2 2 0 0 1 2-2zM12.5 12H18v4h-5.5z',
  enlarge: 'M4.5 9V4.5H9M15 4.5h4.5V9M19.5 15v4.5H15M9 19.5H4.5V15',
  shrink: 'M9 4.5V9H4.5M19.5 9H15V4.5M15 19.5V15h4.5M4.5 15H9v4.5',
  alert: 'M12 3.5l9.5 16.5h-19zM12 10v4.5M12 17.2v.1',
  loop: 'M5 12v-1.5a3 3 0 0 1 3-3h11M16 4.5l3 3-3 3M19 12v1.5a3 3 0 0 1-3 3H5M8 19.5l-3-3 3-3',
  center: 'M12 6a6 6 0 1 0 0 12 6 6 0 0 0 0-12zM12 3v5M12 16v5M3 12h5M16 12h5',
  more: 'M11.3 5h1.4v1.4h-1.4zM11.3 11.3h1.4v1.4h-1.4zM11.3 17.6h1.4V19h-1.4z',
  chapters: 'M5 7h3M5 12h3M5 17h3M11 7h8M11 12h8M11 17h8',
  in: 'M13 5H8v14h5M12 12h7',
  out: 'M11 5h5v14h-5M12 12H5',
  close: 'M6.5 6.5l11 11M17.5 6.5l-11 11',
} as const;

export type IconName = keyof typeof SOLID | keyof typeof OUTLINED;

export function icon(name: IconName): TemplateResult {
  const path = { ...SOLID, ...OUTLINED }[name];
  return html`<svg class=${name in SOLID ? 'icon solid' : 'icon'} viewBox="0 0 24 24" aria-hidden="true">
    <path d=${path}></path>
  </svg>`;
}
