import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { reportByFfmpeg } from '../support/ffmpeg.js';
import { exported, readAll } from '../support/core.js';
import { corpusFolder, reportsCorpus } from '../support/corpus.js';
import { assertNear } from '../support/near.js';
import { reportedFiles } from '../support/files/reported-files.js';

for (const entry of [...reportedFiles, ...reportsCorpus.filter(({ clip }) => !clip)]) {
  test(`${entry.file} has its frames, rate, timecode and shape, and its export keeps its chapters and field order`, async () => {
    const bytes = entry.bytes ?? readFileSync(join(corpusFolder, entry.file));
    const { media, frameCount, frameRate, tracks, warnings } = await readAll(bytes);
    const { displayWidth, displayHeight } = tracks.findLast(({ codec }) => codec === 'apv');
    const found = {
      frameCount,
      displaySize: [displayWidth, displayHeight],
      timecodes: Object.fromEntries(
        Object.keys(entry.timecodes ?? {}).map((frame) => [frame, media.timecodeOf(Number(frame))]),
      ),
    };
    for (const name of Object.keys(found)) if (name in entry) assert.deepEqual(found[name], entry[name]);
    if (entry.frameRate) assertNear([frameRate], [entry.frameRate], 0.001);
    assert.match(warnings.join(), entry.file.includes('misplaced') ? /FFmpeg.*recovered/ : /^$/);
    if (!entry.exportKeepsOrNames) return;
    const copy = await exported(bytes);
    const kept = entry.exportKeepsOrNames;
    const chapters = Object.entries(entry.chapters ?? {}).map(([start, title]) => [Number(start), title]);
    const before = kept === 'chapters' ? chapters : reportByFfmpeg(bytes).fieldOrder;
    assert.ok(before?.length, `the source has ${kept}`);
    assert.deepEqual([reportByFfmpeg(copy.file)[kept], copy.warnings], [before, []]);
  });
}
