import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { ROOT } from '../support/server.js';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const proseOf = (path) => read(path).replace(/```.*?```/gs, '');
const docs = readdirSync(join(ROOT, 'docs'), { recursive: true }).map((name) => `docs/${name}`);
const pages = ['README.md', 'CHANGELOG.md', 'CONTRIBUTING.md', ...docs].filter((path) => path.endsWith('.md'));
const anchorsOf = (path) =>
  [...proseOf(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test('every link in the docs leads to a file of the package, and to a heading in it', () => {
  const packed = [...JSON.parse(read('package.json')).files, 'README.md', 'LICENSE'];
  const dead = pages.flatMap((page) =>
    [...proseOf(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].flatMap(([link, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page;
      const isThere = packed.includes(target.split('/')[0]) && existsSync(join(ROOT, target));
      return isThere && (!anchor || anchorsOf(target).includes(anchor)) ? [] : `${page}: ${link}`;
    }),
  );
  assert.deepEqual(dead, []);
});

test('the docs and the manifest name every attribute, CSS part and custom property', () => {
  const [{ attributes, cssParts, cssProperties }] = JSON.parse(read('dist/custom-elements.json')).modules[0]
    .declarations;
  const source = ['ui', 'markers', 'element', 'playback']
    .flatMap((folder) =>
      readdirSync(join(ROOT, 'src', folder), { recursive: true }).map((name) => `src/${folder}/${name}`),
    )
    .filter((path) => path.endsWith('.ts'))
    .map(read)
    .join('');
  const found = (pattern) => [...source.matchAll(pattern)].flatMap(([, names]) => names.split(/[ ,]+/));
  const parts = [
    ...found(/\bpart="([a-z -]+)"/g),
    ...found(/'part', '([a-z-]+)'/g),
    ...found(/CONTROL_PARTS: string =\s*'([^']+)'/g),
  ];
  const namesOf = (list) => new Set(list.map(({ name }) => name));
  assert.deepEqual(namesOf(cssParts), new Set(parts));
  assert.deepEqual(namesOf(cssProperties), new Set(found(/var\(\s*(--apv-[a-z-]+)/g)));
  const reference = read('docs/api.md') + read('docs/controls.md');
  assert.deepEqual(
    [...namesOf([...attributes, ...cssParts, ...cssProperties])].filter((name) => !reference.includes(`\`${name}\``)),
    [],
  );
});

test('every public name has a doc comment, and refers only to public names', () => {
  for (const name of readdirSync(join(ROOT, 'build/api')))
    assert.doesNotMatch(read(`build/api/${name}`), /undocumented|forgotten-export/, name);
});
