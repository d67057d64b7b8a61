/** Throws unless two numbers, or two nested lists of them, agree within the tolerance. */
export function assertNear(actual, expected, tolerance, what = 'value') {
  const [got, wanted] = [actual, expected].map((value) =>
    typeof value === 'number' ? [value] : Array.from(value ?? []).flat(),
  );
  const at = wanted.findIndex((value, i) => !(Math.abs(got[i] - value) <= tolerance));
  if (got.length !== wanted.length) throw new Error(`${what}: ${got.length} numbers in place of ${wanted.length}`);
  const context = got.length <= 8 ? ` in [${got}]` : '';
  if (at >= 0)
    throw new Error(`${what}: number ${at}${context} is ${got[at]}, which is not within ${tolerance} of ${wanted[at]}`);
}
