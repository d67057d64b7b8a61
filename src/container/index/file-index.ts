// A file's own index, standing in for the scan. It is checked in some places before it is used, and at each frame that is read.
import { ApvError } from '../../base/error.js';
import type { IndexedFile } from '../container.js';
import type { SampleTable } from '../sample-table.js';

export abstract class FileIndex {
  refuted: boolean = false;
  abstract readonly samples: SampleTable;

  constructor(protected readonly file: IndexedFile) {}

  confirm(scanned: SampleTable, done: boolean): void {
    const { samples } = this;
    const last = scanned.count - 1;
    const counts = done ? scanned.count === samples.count : last < samples.count;
    if (!counts || Math.abs(scanned.time(last) - samples.time(last)) > 1) this.refute(last);
  }

  protected refute(index: number): undefined {
    const message = `The file's index is wrong near frame ${index}, so the frames are counted. The numbers of later ones may change.`;
    if (!this.refuted) this.file.warn(new ApvError('corrupt', message));
    this.refuted = true;
  }
}

/** Of the numbers below `count`, at most `most` with the highest scores. Those that score 0 are left out. */
export function mostDoubtful(count: number, most: number, scoreOf: (index: number) => number): number[] {
  const scores = Float64Array.from({ length: count }, (_, i) => scoreOf(i));
  const least = scores.slice().sort()[count - most] ?? 0;
  const above: number[] = [];
  const level: number[] = [];
  scores.forEach((score, i) => score > 0 && score >= least && (score > least ? above : level).push(i));
  const spread = Math.max(1, level.length / (most - above.length));
  return [...above, ...level.filter((_, i) => i % spread < 1)];
}
