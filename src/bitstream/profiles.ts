// The profiles, and the names of profiles and levels (RFC 9924, 9).

interface Profile {
  name: string;
  /** The values of chroma_format_idc that it admits. */
  formats: number[];
  maxDepth: number;
  /** OpenAPV's UNCONST twins have no rules for tiles. */
  constrained: boolean;
}

/** profile_idc, that of the UNCONST twin, the name, the formats and the depth. */
const PROFILE_ROWS: readonly [number, number | undefined, string, number[], number][] = [
  [33, 43, '422-10', [2], 10],
  [44, 54, '422-12', [2], 12],
  [55, 65, '444-10', [2, 3], 10],
  [66, 76, '444-12', [2, 3], 12],
  [77, 87, '4444-10', [2, 3, 4], 10],
  [88, 98, '4444-12', [2, 3, 4], 12],
  [99, 109, '400-10', [0], 10],
  [140, undefined, '444-16C12', [2, 3], 12],
  [144, undefined, '4444-16C12', [2, 3, 4], 12],
];

export function profileOf(idc: number): Profile | undefined {
  const row = PROFILE_ROWS.find(([own, twin]) => idc === own || idc === twin);
  return (
    row && {
      name: row[2] + (idc === row[0] ? '' : ' UNCONST'),
      formats: row[3],
      maxDepth: row[4],
      constrained: idc === row[0],
    }
  );
}

export function profileName(idc: number): string {
  return profileOf(idc)?.name ?? `unknown (${idc})`;
}

export function levelName(idc: number): string {
  return String(Number((idc / 30).toFixed(2)));
}
