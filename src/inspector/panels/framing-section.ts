// Desqueeze, guides and the mask. They are the element's attributes.
import type { TemplateResult } from 'lit';
import { GUIDE_LINES, type GuideLine } from '../../ui/player-model.js';
import type { Inspection } from '../inspection.js';
import { ratioField } from '../number-fields.js';
import { section, toggle } from '../widgets.js';

const LABELS: Readonly<Record<GuideLine, string>> = { safe: 'Safe areas', thirds: 'Thirds', center: 'Centre' };

export function framingSection(inspection: Inspection): TemplateResult {
  const { player } = inspection;
  const { lines } = player.guides();
  const setLine = (line: GuideLine, on: boolean): void =>
    player.setAttribute(
      'guides',
      GUIDE_LINES.filter((other) => (other === line ? on : lines.includes(other))).join(' ') || null,
    );
  return section(
    'Framing',
    ratioField(inspection, 'Desqueeze', 'desqueeze', ['1.33', '1.5', '1.55', '1.8', '2']),
    ratioField(inspection, 'Mask', 'mask', ['2.39', '1.85', '1', '4:5', '9:16']),
    ...GUIDE_LINES.map((line) => toggle(LABELS[line], lines.includes(line), (on) => setLine(line, on))),
  );
}
