// FFmpeg's -bsf syntax: name=option=value:option=value,name. A backslash or single quotes protect a separator.

export interface FilterCall {
  name: string;
  /** A value without a name is for the option in that position. */
  options: { name?: string; value: string }[];
}

/** Splits where the separator is not protected. Brackets protect too, for the commas of a mastering display. */
function split(text: string, separator: string, limit: number = Infinity): string[] {
  const parts = [''];
  let quoted = false;
  let depth = 0;
  for (let i = 0; i < text.length; i++) {
    const character = text[i];
    if (character === "'") quoted = !quoted;
    if (!quoted) depth += Number(character === '(') - Number(character === ')');
    if (character === separator && !quoted && depth <= 0 && parts.length < limit) parts.push('');
    else parts[parts.length - 1] += character === '\\' && !quoted ? character + (text[++i] ?? '') : character;
  }
  if (quoted) throw new TypeError(`A quote is not closed in "${text}".`);
  return parts;
}

function unquote(text: string): string {
  return text.trim().replace(/'([^']*)'|\\(.)/gs, '$1$2');
}

export function parseChain(text: string): FilterCall[] {
  if (text.trim() === '') return [];
  return split(text, ',').map((call) => {
    const [name, list] = split(call, '=', 2);
    const options = (list?.trim() ? split(list, ':') : []).map((option) => {
      const [first, second] = split(option, '=', 2).map(unquote);
      return second === undefined ? { value: first } : { name: first, value: second };
    });
    return { name: unquote(name), options };
  });
}
