import { assert } from 'chai';
import { fileTarget } from '../../src/ui/file-target.ts';
import { patching } from '../support/browser.js';

const staged = async () =>
  Array.fromAsync(
    (
      await (await navigator.storage.getDirectory()).getDirectoryHandle('apv-player-downloads', { create: true })
    ).values(),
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

it("without a save dialog, a large file goes through the origin's storage", async () => {
  const writer = await open();
  const links = [];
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
  assert.deepEqual([...new Uint8Array(await links[0].arrayBuffer())], [1, 2, 3]);
  assert.include(
    (await staged()).map(({ name }) => name),
    links[0].name,
  );
});

it('an aborted save leaves no file there, even if the browser is slow to unlock it', async () => {
  const before = await staged();
  const writer = await open();
  await writer.write(Uint8Array.of(1));
  let locked = true;
  await patching(
    FileSystemDirectoryHandle.prototype,
    'removeEntry',
    (remove, name) => {
      if (!locked) return remove(name);
      locked = false;
      return Promise.reject(new DOMException('Locked', 'NoModificationAllowedError'));
    },
    () => writer.abort(),
  );
  assert.lengthOf(await staged(), before.length);
});
