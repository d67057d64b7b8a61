// Writes dist/custom-elements.json, which editors and documentation tools read.
import * as analyzer from '@custom-elements-manifest/analyzer';
import { readFileSync, writeFileSync } from 'node:fs';
import { ATTRIBUTES } from '../src/element/attributes/table.js';
import { describeAttributes } from './attribute-docs.js';

const SOURCES: readonly string[] = ['src/element/video-like-element.ts', 'src/element/apv-player.ts'];
const MEDIA_EVENTS: readonly string[] =
  'loadstart progress suspend abort error emptied stalled loadedmetadata loadeddata canplay canplaythrough playing waiting seeking seeked ended durationchange timeupdate play pause ratechange resize volumechange'.split(
    ' ',
  );

interface Declaration {
  name: string;
  members: { name: string; inheritedFrom?: unknown }[];
  events: unknown[];
}

/** The package's declarations leave these two out. */
const { create, ts } = analyzer as unknown as { create(options: object): unknown; ts: typeof import('typescript') };

export function writeElementManifest(): void {
  const modules = SOURCES.map((path) =>
    ts.createSourceFile(path, readFileSync(path, 'utf8'), ts.ScriptTarget.ES2022, true),
  );
  const analyzed = create({ modules, plugins: [], context: { dev: false } }) as {
    schemaVersion: string;
    modules: { declarations: Declaration[] }[];
  };
  const element = analyzed.modules
    .flatMap(({ declarations }) => declarations)
    .find(({ name }) => name === 'ApvPlayer')!;
  const attributes = describeAttributes();
  const reflected = attributes
    .filter(({ name }) => !ATTRIBUTES.get(name)!.hasAccessor)
    .map(({ fieldName, description, type }) => ({ kind: 'field', name: fieldName, description, type }));
  // The package has one module, whatever files the class came from.
  const declaration = {
    ...element,
    superclass: { name: 'HTMLElement', package: 'global:' },
    attributes,
    members: [...element.members, ...reflected]
      .filter(({ name }) => /^\w/.test(name))
      .map((member) => ({ ...member, inheritedFrom: undefined })),
    events: [
      ...element.events,
      ...MEDIA_EVENTS.map((name) => ({ name, type: { text: 'Event' }, description: 'As on <video>.' })),
    ],
  };
  const path = 'dist/apv-player.js';
  const reference = { name: 'ApvPlayer', module: path };
  const exports = [
    { kind: 'js', name: 'ApvPlayer', declaration: reference },
    { kind: 'custom-element-definition', name: 'apv-player', declaration: reference },
  ];
  const manifest = {
    schemaVersion: analyzed.schemaVersion,
    modules: [{ kind: 'javascript-module', path, declarations: [declaration], exports }],
  };
  writeFileSync('dist/custom-elements.json', JSON.stringify(manifest, undefined, 2));
}
