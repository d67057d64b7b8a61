// The access unit's units and fields. A branch is parsed only when it is opened, and stays open from frame to frame.
import { css, html, nothing, type CSSResultGroup, type TemplateResult } from 'lit';
import { traceAccessUnit, type TraceNode } from '../../bitstream/trace.js';
import { messageOf } from '../../base/error.js';
import { define } from '../../ui/define.js';
import { Panel } from '../panel.js';
import { action, note } from '../widgets.js';

const PAGE: number = 200;

class UnitTree extends Panel {
  static override styles: CSSResultGroup = [
    Panel.styles,
    css`
      .branch {
        margin-left: 5px;
        padding-left: 8px;
        border-left: 1px solid var(--line);
      }
      .leaf {
        padding: 1px 0;
        overflow-wrap: anywhere;
      }
      .at {
        float: right;
        margin-left: 8px;
        color: var(--muted);
      }
      .value {
        color: var(--accent);
      }
    `,
  ];

  /** For each open branch, how many of its children are listed. */
  readonly #open: Map<string, number> = new Map([['', PAGE]]);

  #list(read: () => TraceNode[], path: string): unknown {
    let nodes: TraceNode[];
    try {
      nodes = read();
    } catch (error) {
      return note(messageOf(error), 'bad');
    }
    const listed = this.#open.get(path)!;
    const more = action(`Show more of ${nodes.length}`, () => this.#open.set(path, listed + PAGE));
    return html`${nodes.slice(0, listed).map((node, i) => this.#node(node, `${path}/${i}`))}${nodes.length > listed ? more : nothing}`;
  }

  #node({ name, value, bit, children }: TraceNode, path: string): TemplateResult {
    const offset = `${Math.floor(bit / 8)}${bit % 8 ? `.${bit % 8}` : ''}`;
    const label = html`<code class="at" title="Byte, and bit, in the access unit">@${offset}</code>${name}
      <span class="value">${value}</span>`;
    if (!children) return html`<div class="leaf">${label}</div>`;
    const toggled = ({ target }: { target: HTMLDetailsElement }): void => {
      if (target.open) this.#open.set(path, this.#open.get(path) ?? PAGE);
      else this.#open.delete(path);
      this.requestUpdate();
    };
    const open = this.#open.has(path);
    return html`<details .open=${open} @toggle=${toggled}>
      <summary>${label}</summary>
      <div class="branch">${open ? this.#list(children, path) : nothing}</div>
    </details>`;
  }

  protected override render(): unknown {
    const { frameSet } = this.player.picture;
    const packet = frameSet?.packet;
    return packet && this.#list(() => traceAccessUnit(packet.data), '');
  }
}

define('apv-unit-tree', UnitTree);
