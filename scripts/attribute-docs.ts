// The rows of the table of attributes, each with its doc comment.
import { readFileSync } from 'node:fs';
import { PLAYER_ATTRIBUTES, VIDEO_ATTRIBUTES } from '../src/element/attributes/table.js';

export interface AttributeDoc {
  name: string;
  fieldName: string;
  description: string;
  type: { text: string };
}

export function describeAttributes(): AttributeDoc[] {
  const source = readFileSync('src/element/attributes/table.ts', 'utf8');
  const comments = new Map(
    [...source.matchAll(/\/\*\* (.*) \*\/\n *(\w+): attribute/g)].map(([, text, key]) => [key, text]),
  );
  return Object.entries({ ...VIDEO_ATTRIBUTES, ...PLAYER_ATTRIBUTES }).map(([fieldName, { name, syntax }]) => ({
    name,
    fieldName,
    description: comments.get(fieldName)!,
    type: { text: syntax.type },
  }));
}
