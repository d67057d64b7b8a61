// Properties that stand for an attribute and no more. Unlike the attribute, they refuse a bad value.
import { AttributeParser } from './attribute-parser.js';
import { isOn, reflect } from './reflection.js';

const SWITCHES: readonly string[] = ['annotate', 'full-quality', 'every-frame', 'step-sound'];
const VALUES: readonly string[] =
  'frame-type film-grain color-primaries color-transfer color-matrix color-range peak-nits tone-map display-nits guides mask solo-channels mute-channels worker-url proxy'.split(
    ' ',
  );

function check(property: string, name: string, text: string): void {
  const parser = new AttributeParser({ getAttribute: (asked) => (asked === name ? text : null) }, ({ message }) => {
    throw new TypeError(`\`${property}\`: ${message.replace('is ignored', 'is not valid')}`);
  });
  parser.checkAll();
}

export function defineAttributeProperties(prototype: Element): void {
  for (const name of [...SWITCHES, ...VALUES]) {
    const property = name.replace(/-(.)/, (_, letter: string) => letter.toUpperCase());
    const isSwitch = SWITCHES.includes(name);
    Object.defineProperty(prototype, property, {
      configurable: true,
      get(this: Element): unknown {
        const text = this.getAttribute(name);
        return isSwitch ? text !== null : text && name.endsWith('nits') ? parseFloat(text) : text;
      },
      set(this: Element, value: string | number | boolean | null | undefined): void {
        if (isSwitch) return void this.toggleAttribute(name, isOn(value));
        const text = value === null || value === undefined ? null : [value].flat().join(' ');
        if (text) check(property, name, text);
        reflect(this, name, text);
      },
    });
  }
}
