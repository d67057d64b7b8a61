// Rewrites two of the compiler's declaration files, so that the public types refer to nothing that is private.
import { readFileSync, writeFileSync } from 'node:fs';
import ts from 'typescript';
import { describeAttributes } from './attribute-docs.js';

const ATTRIBUTE_TYPES: string = 'build/types/element/attributes/types.d.ts';
const ELEMENT: string = 'build/types/element/video-like-element.d.ts';

/** Each type that is computed from the table becomes an interface, whose members have the rows' comments. */
function spellOutAttributes(): void {
  const program = ts.createProgram([ATTRIBUTE_TYPES], {
    strict: true,
    types: [],
    moduleResolution: ts.ModuleResolutionKind.Bundler,
  });
  const checker = program.getTypeChecker();
  const rows = describeAttributes();
  const textOf = (type: ts.Type): string =>
    type.isUnion() ? type.types.map(textOf).join(' | ').replace('false | true', 'boolean') : checker.typeToString(type);
  const memberOf = (member: ts.Symbol): string => {
    const { description } = rows.find(({ name, fieldName }) => [name, fieldName].includes(member.name))!;
    const name = member.name.includes('-') ? `'${member.name}'` : member.name;
    const optional = member.flags & ts.SymbolFlags.Optional ? '?' : '';
    return `  /** ${description} */\n  ${name}${optional}: ${textOf(checker.getTypeOfSymbol(member))};\n`;
  };
  const module = checker.getSymbolAtLocation(program.getSourceFile(ATTRIBUTE_TYPES)!)!;
  const interfaces = checker.getExportsOfModule(module).map((symbol) => {
    const comment = ts.displayPartsToString(symbol.getDocumentationComment(checker));
    const members = checker.getDeclaredTypeOfSymbol(symbol).getProperties().map(memberOf);
    return `/** ${comment} */\nexport interface ${symbol.name} {\n${members.join('')}}\n`;
  });
  writeFileSync(ATTRIBUTE_TYPES, interfaces.join('\n'));
}

export function spellOutTypes(): void {
  spellOutAttributes();
  // The base class differs from HTMLElement only on a server.
  writeFileSync(ELEMENT, readFileSync(ELEMENT, 'utf8').replace('extends ElementBase', 'extends HTMLElement'));
}
