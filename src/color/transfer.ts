// Signal to light and back.
import { HLG, PQ, SAMSUNG_LOG } from './code-points.js';
import { clamp } from '../base/clamp.js';

/** Reference white of BT.2408, which SDR white stands for. */
export const WHITE_NITS: number = 203;
export const HLG_PEAK: number = 1000;
/** The system gamma of HLG at that peak. Samsung Log takes the same, which puts 18% grey at BT.2408's 26 nits. */
export const SYSTEM_GAMMA: number = 1.2;
export const HLG_LUMINANCE: [number, number, number] = [0.2627, 0.678, 0.0593];

const M1: number = 2610 / 16384;
const M2: number = 2523 / 32;
const C1: number = 3424 / 4096;
const C2: number = 2413 / 128;
const C3: number = 2392 / 128;

export function pqToNits(signal: number): number {
  const t = clamp(signal) ** (1 / M2);
  return 10000 * (Math.max(t - C1, 0) / (C2 - C3 * t)) ** (1 / M1);
}

export function nitsToPq(nits: number): number {
  const y = (Math.max(0, nits) / 10000) ** M1;
  return ((C1 + C2 * y) / (1 + C3 * y)) ** M2;
}

export function hlgToScene(signal: number): number {
  return signal <= 0.5 ? signal ** 2 / 3 : (Math.exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12;
}

export function sceneToHlg(light: number): number {
  return light <= 1 / 12 ? Math.sqrt(3 * light) : 0.17883277 * Math.log(12 * light - 0.28466892) + 0.55991073;
}

export function srgbToLinear(signal: number): number {
  return signal <= 0.04045 ? signal / 12.92 : ((signal + 0.055) / 1.055) ** 2.4;
}

export function linearToSrgb(light: number): number {
  return light <= 0.0031308 ? light * 12.92 : 1.055 * light ** (1 / 2.4) - 0.055;
}

/** Scene reflectance: 0.18 is mid grey. */
export function samsungLogToScene(signal: number): number {
  return signal >= 0.206561909
    ? 10 ** ((signal - 0.720504856) / 0.258984868) - 0.0003645
    : 0.016904 - 10 ** (-(signal + 0.24597) / 0.20942);
}

const CURVES: Readonly<Record<number, (signal: number) => number>> = {
  8: (signal) => WHITE_NITS * signal,
  9: (signal) => (signal > 0 ? WHITE_NITS * 10 ** (2 * (signal - 1)) : 0),
  10: (signal) => (signal > 0 ? WHITE_NITS * 10 ** (2.5 * (signal - 1)) : 0),
  17: (signal) => WHITE_NITS * (52.37 / 48) * signal ** 2.6,
  [PQ]: pqToNits,
  [HLG]: hlgToScene,
  [SAMSUNG_LOG]: (signal) => WHITE_NITS * Math.max(0, samsungLogToScene(signal)) ** SYSTEM_GAMMA,
};

/** Whether the signal is taken as sRGB, as every gamma-like SDR signal is. */
export function isDisplayReferred(transfer: number): boolean {
  return !(transfer in CURVES);
}

export function isHdr(transfer: number): boolean {
  return transfer === PQ || transfer === HLG || transfer === SAMSUNG_LOG;
}

/** One channel's signal, from 0 to 1, to nits. HLG gives scene light, since its OOTF needs all three channels. */
export function channelCurve(transfer: number): (signal: number) => number {
  return CURVES[transfer] ?? ((signal): number => WHITE_NITS * srgbToLinear(signal));
}
