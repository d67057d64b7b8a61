// Numbers as people type them.

const NUMBER: string = String.raw`(\d+[.,]?\d*(?:e[+-]?\d+)?|[.,]\d+)`;
const RATIO: RegExp = new RegExp(`^[x×+]? *${NUMBER} *(?:[x×/:] *${NUMBER}|[x×])?$`, 'i');

/** Such as 1.33, 1,33, 2x, 16x9, 2.39:1 or 30000/1001. With `most`, it lies between that and its reciprocal. */
export function parseRatio(text: string, most: number = Infinity): number | undefined {
  const [, numerator = '', denominator = '1'] = RATIO.exec(text.trim()) ?? [];
  const value = Number(numerator.replace(',', '.')) / Number(denominator.replace(',', '.'));
  return value > 1 / most && value < most ? value : undefined;
}

/** Such as 4000, 4,000 nits or 4000 cd/m². */
export function parseNits(text: string): number | undefined {
  const number = text.replace(/ *(nits?|cd\/m[2²]) *$/i, '').replace(/[, ](?=\d{3}$)/, '');
  return /x/i.test(number) ? undefined : parseRatio(number);
}

/** The most that a desqueeze or a mask may differ from 1. */
export const MAX_RATIO: number = 16;
