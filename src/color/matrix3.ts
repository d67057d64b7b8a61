export type Vector3 = [number, number, number];
/** By rows. */
export type Matrix3 = [Vector3, Vector3, Vector3];

export const IDENTITY: Matrix3 = diagonal([1, 1, 1]);

export function map3(vector: Readonly<Vector3>, change: (value: number, i: number) => number): Vector3 {
  return [change(vector[0], 0), change(vector[1], 1), change(vector[2], 2)];
}

export function dot(a: Vector3, b: Vector3): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

export function apply(matrix: Matrix3, vector: Vector3): Vector3 {
  return [dot(matrix[0], vector), dot(matrix[1], vector), dot(matrix[2], vector)];
}

export function diagonal([a, b, c]: Vector3): Matrix3 {
  return [
    [a, 0, 0],
    [0, b, 0],
    [0, 0, c],
  ];
}

export function transpose(matrix: Matrix3): Matrix3 {
  return [0, 1, 2].map((column) => matrix.map((row) => row[column])) as Matrix3;
}

export function multiply(...matrices: Matrix3[]): Matrix3 {
  return matrices.reduce((left, right) => left.map((row) => apply(transpose(right), row)) as Matrix3);
}

export function invert([a, b, c]: Matrix3): Matrix3 {
  const cross = (u: Vector3, v: Vector3): Vector3 =>
    map3(u, (_, i) => u[(i + 1) % 3] * v[(i + 2) % 3] - u[(i + 2) % 3] * v[(i + 1) % 3]);
  const determinant = dot(a, cross(b, c));
  return transpose(
    [cross(b, c), cross(c, a), cross(a, b)].map((column) => map3(column, (value) => value / determinant)) as Matrix3,
  );
}

export function mix(from: number, to: number, share: number): number {
  return from + (to - from) * share;
}
