// Names for the code points of ITU-T H.273. The first name of each is the one that attributes take.

type Names = Readonly<Record<number, readonly [key: string, label: string, ...aliases: string[]]>>;

export const BT709: number = 1;
export const BT2020: number = 9;
export const DISPLAY_P3: number = 12;
export const PQ: number = 16;
export const HLG: number = 18;
export const GBR: number = 0;
export const YCGCO: number = 8;
export const ICTCP: number = 14;
/** H.273 has no code point for it; this one lies outside its range. */
export const SAMSUNG_LOG: number = 256;

export const CODE_POINTS: Readonly<Record<'primaries' | 'transfer' | 'matrix', Names>> = {
  primaries: {
    1: ['bt709', 'BT.709', 'srgb'],
    4: ['bt470m', 'BT.470 M'],
    5: ['bt470bg', 'BT.601 (625 lines)'],
    6: ['smpte170m', 'BT.601 (525 lines)', 'bt601'],
    7: ['smpte240m', 'ST 240'],
    8: ['film', 'Film'],
    9: ['bt2020', 'BT.2020'],
    10: ['xyz', 'CIE XYZ', 'smpte428'],
    11: ['dci-p3', 'DCI-P3', 'smpte431'],
    12: ['display-p3', 'Display P3', 'p3', 'smpte432'],
    22: ['ebu3213', 'EBU 3213'],
  },
  transfer: {
    1: ['bt709', 'BT.709', 'sdr'],
    4: ['gamma22', 'Gamma 2.2'],
    5: ['gamma28', 'Gamma 2.8'],
    6: ['smpte170m', 'BT.601', 'bt601'],
    7: ['smpte240m', 'ST 240'],
    8: ['linear', 'Linear'],
    9: ['log100', 'Log 100:1'],
    10: ['log316', 'Log 316:1'],
    11: ['xvycc', 'xvYCC'],
    12: ['bt1361', 'BT.1361'],
    13: ['srgb', 'sRGB', 'iec61966-2-1'],
    14: ['bt2020-10', 'BT.2020 (10 bits)'],
    15: ['bt2020-12', 'BT.2020 (12 bits)'],
    16: ['pq', 'PQ', 'smpte2084'],
    17: ['smpte428', 'ST 428'],
    18: ['hlg', 'HLG', 'arib-std-b67'],
    256: ['samsung-log', 'Samsung Log'],
  },
  matrix: {
    0: ['rgb', 'Identity (GBR)', 'gbr', 'identity'],
    1: ['bt709', 'BT.709'],
    4: ['fcc', 'FCC'],
    5: ['bt470bg', 'BT.601 (625 lines)'],
    6: ['smpte170m', 'BT.601 (525 lines)', 'bt601'],
    7: ['smpte240m', 'ST 240'],
    8: ['ycgco', 'YCgCo'],
    9: ['bt2020', 'BT.2020 NCL', 'bt2020-ncl', 'bt2020nc'],
    12: ['chroma-derived', 'NCL from the primaries'],
    14: ['ictcp', 'ICtCp'],
  },
};

export type CodedField = keyof typeof CODE_POINTS;

/** Takes a name or a number. Undefined for one that cannot be shown. */
export function parseCodePoint(field: CodedField, text: string): number | undefined {
  const wanted = text.trim().toLowerCase();
  const found = Object.entries(CODE_POINTS[field]).find(([code, [key, , ...aliases]]) =>
    [code, key, ...aliases].includes(wanted),
  );
  return found && Number(found[0]);
}

export function labelOf(field: CodedField, code: number): string {
  return CODE_POINTS[field][code]?.[1] ?? `Code ${code}`;
}
