import { assert } from 'chai';
import { fileTarget } from '../../src/inspector/files.ts';
import { patching } from '../support/browser.js';

it("without a save dialog, a large file goes through the origin's storage, and an abort leaves none there", async () => {
  const staged = async () =>
    Array.fromAsync(
      (await (await navigator.storage.getDirectory()).getDirectoryHandle('apv-player-downloads')).values(),
    );
  const open = async () => {
    let target;
    await patching(
      window,
      'showSaveFilePicker',
      () => undefined,
      async () => (target = await fileTarget('a.mp4', 2 ** 30)),
    );
    return target.getWriter();
  };
  await (await open()).abort();
  assert.lengthOf(await staged(), 0);
  const [writer, links] = [await open(), []];
  await writer.write(Uint8Array.of(1, 2, 3));
  await patching(
    URL,
    'createObjectURL',
    (create, blob) => (links.push(blob), 'blob:'),
    () =>
      patching(
        HTMLAnchorElement.prototype,
        'click',
        () => {},
        () => writer.close(),
      ),
  );
  assert.deepEqual(
    [links[0].name, [...new Uint8Array(await links[0].arrayBuffer())]],
    [(await staged())[0].name, [1, 2, 3]],
  );
});
