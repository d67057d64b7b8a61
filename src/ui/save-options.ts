/** What is chosen in the inspector's Save panel. */
export interface SaveOptions {
  /** The shorter side of an H.264 or HDR export, at most. Infinity is the clip's own. */
  copySize: number;
  /** Exports an HDR or Log clip in HDR. */
  hdr: boolean;
  /** Writes the timecode and the frame's number into such an export. */
  burnIn: boolean;
  /** Puts the markers' drawings into stills and such exports. */
  drawings: boolean;
  /** The format of an export at full quality. */
  format: 'mp4' | 'fragmented' | 'apv' | 'prores';
  /** Keeps the metadata that may tell where the clip was shot. */
  keepLocation: boolean;
  /** In place of the `filters` attribute. It goes with the clip. */
  filters: string | null;
}

export const DEFAULT_SAVE_OPTIONS: Readonly<SaveOptions> = {
  copySize: 1080,
  hdr: false,
  burnIn: false,
  drawings: true,
  format: 'mp4',
  keepLocation: false,
  filters: null,
};

export function checkSaveOptions(given: Partial<SaveOptions>): Partial<SaveOptions> {
  for (const [name, value] of Object.entries(given)) {
    const valid =
      name === 'format'
        ? ['mp4', 'fragmented', 'apv', 'prores'].includes(value as string)
        : name === 'filters'
          ? value === null || typeof value === 'string'
          : name === 'copySize'
            ? typeof value === 'number' && value >= 2
            : name in DEFAULT_SAVE_OPTIONS && typeof value === 'boolean';
    if (!valid) throw new TypeError(`\`saveOptions.${name}\` cannot be ${String(value)}.`);
  }
  return given;
}
