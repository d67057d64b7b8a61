// The viewer opens dropped clips, and shows their thumbnails.
import { assert } from 'chai';
import { until } from '../support/browser.js';
import { counterMp4 } from '../support/files/clips.js';

it('dropped files and folders are listed, and the first clip shows', async () => {
  const frame = Object.assign(document.createElement('iframe'), {
    src: '/dist/viewer/index.html',
    width: 780,
    height: 500,
  });
  const page = await (await fetch(frame.src)).text();
  // Without its service worker and its demo clip, as the command serves it.
  frame.srcdoc = page
    .replace(/<link rel="manifest"[^>]*>/, '<meta name="apv-card" content="data:,[]">')
    .replace('<head>', '<head><base href="/build/demo/">');
  document.body.append(frame);
  await until(() => frame.contentDocument?.querySelector('header'));
  const { contentWindow: view, contentDocument: inner } = frame;
  const fileOf = (name, count) => new view.File([counterMp4(count)], name);
  const batches = [
    [{ name: 'a.mp4', fullPath: '/card/a.mp4', isFile: true, file: (give) => give(fileOf('a.mp4', 3)) }],
    [],
  ];
  const folder = {
    name: 'card',
    fullPath: '/card',
    isDirectory: true,
    createReader: () => ({ readEntries: (give) => give(batches.shift()) }),
  };
  const items = [
    { webkitGetAsEntry: () => folder, getAsFile: () => null },
    { webkitGetAsEntry: () => null, getAsFile: () => fileOf('b.mp4', 7) },
  ];
  view.dispatchEvent(
    Object.assign(new view.Event('drop'), { dataTransfer: { types: ['Files'], files: items, items } }),
  );
  await until(() => inner.querySelector('apv-player').frameCount === 7);
  assert.deepEqual(
    [...inner.querySelectorAll('.clip strong')].map(({ textContent }) => textContent),
    ['b.mp4', 'a.mp4'],
  );
  await until(() =>
    [...inner.querySelectorAll('.clip canvas')].every(
      (canvas) => canvas.getContext('2d').getImageData(2, canvas.height - 2, 1, 1).data[0] > 200,
    ),
  );
  frame.remove();
});
