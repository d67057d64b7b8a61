// Fields for attributes that hold a number. What cannot be read is refused beside the field, and changes nothing.
import type { TemplateResult } from 'lit';
import { MAX_RATIO, parseNits, parseRatio } from '../ui/quantities.js';
import type { Inspection } from './inspection.js';
import { suggestingField, textField } from './widgets.js';

const MAX_NITS: number = 10000;

/** `read` gives the attribute's value. Returns whether the text was taken. */
function apply(
  inspection: Inspection,
  name: string,
  text: string,
  read: () => string | undefined,
  valid: string,
): boolean {
  const value = text ? read() : null;
  inspection.setProblem(name, value === undefined ? `"${text}" is not used. Type ${valid}.` : undefined, text);
  if (value !== undefined) inspection.player.setAttribute(name, value);
  return value !== undefined;
}

export function ratioField(inspection: Inspection, label: string, name: string, offered: string[]): TemplateResult {
  const plain = (text: string): string =>
    text
      .replaceAll(',', '.')
      .replace(/^[x×]|[x×]$|\s/gi, '')
      .replace(/[x×]/i, ':');
  const set = (text: string): boolean =>
    apply(
      inspection,
      name,
      text,
      () => (parseRatio(text, MAX_RATIO) ? plain(text) : undefined),
      `a number or a ratio, such as ${offered[0]} or 16:9`,
    );
  return suggestingField(
    label,
    offered,
    inspection.player.getAttribute(name) ?? '',
    set,
    inspection.state.problems[name],
  );
}

export function nitsField(inspection: Inspection, label: string, name: string, placeholder: string): TemplateResult {
  const read = (text: string): string | undefined =>
    [parseNits(text)].find((nits = 0) => nits >= 1 && nits <= MAX_NITS)?.toString();
  const set = (text: string): boolean => apply(inspection, name, text, () => read(text), `nits from 1 to ${MAX_NITS}`);
  return textField(
    label,
    inspection.player.getAttribute(name) ?? '',
    placeholder,
    set,
    inspection.state.problems[name],
  );
}
