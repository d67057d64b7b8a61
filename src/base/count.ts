/** Gives a number with its English noun in the right form, as in "1 frame" and "2 frames". */
export function countOf(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
