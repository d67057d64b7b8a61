import { traceAccessUnit, type TraceNode } from '../trace.js';
import type { FilterDefinition, TracedField } from './filter.js';

function log({ frame, bit, path, name, value }: TracedField): void {
  console.log(`frame ${frame}, bit ${bit}: ${[...path, name].join(' > ')} = ${value}`);
}

export const traceHeaders: FilterDefinition = {
  name: 'trace_headers',
  description: 'Reports every header field, and changes nothing',
  create:
    (_options, { onTrace = log }) =>
    (packet) => {
      const report = (nodes: TraceNode[], path: string[]): void => {
        for (const { name, value = '', bit, children } of nodes) {
          if (children) report(children(), [...path, name]);
          else onTrace({ frame: packet.index, path, name, value, bit });
        }
      };
      report(traceAccessUnit(packet.data), []);
      return packet;
    },
};
