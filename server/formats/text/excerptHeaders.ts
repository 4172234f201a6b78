import { HOUR_MS, plainTime } from '../../../common/time';
import type { FoundLine, Headers } from '../format';
import type { Layout } from './layout';

/** Writes the headers that exported lines need so that they are read as they were in their original logs. */
export class ExcerptHeaders implements Headers {
  private last: { key: string; timestamp: number } | undefined;

  before({ parser }: FoundLine): string[] {
    const layout = parser?.layout;
    if (parser && layout?.table) return this.headingRow(parser.snapshot().fields ?? '');
    // Native and NCSA lines need no header.
    if (!parser || layout?.syntax !== 'w3c') return [];
    const { software, hasStartDate, localTime, fields, clock } = parser.snapshot();
    const key = [software, hasStartDate, localTime, fields].join('\n');
    const timestamp = datedByHeader(layout) ? (clock ?? NaN) : parser.entry.timestamp;
    const { last } = this;
    const sameHour = Math.floor(timestamp / HOUR_MS) === Math.floor((last?.timestamp ?? NaN) / HOUR_MS);
    if (last?.key === key && (sameHour || !datedByHeader(layout) || Number.isNaN(timestamp))) return [];
    this.last = { key, timestamp };
    const date = Number.isNaN(timestamp)
      ? []
      : [`#${hasStartDate ? 'Start-' : ''}Date: ${plainTime(timestamp).slice(0, 19)}`];
    return [
      ...(software === undefined ? [] : [`#Software: ${software}`]),
      '#Version: 1.0',
      ...(localTime ? ['#Time Format: Local'] : []),
      ...date,
      `#Fields: ${fields}`,
    ];
  }

  private headingRow(key: string): string[] {
    if (this.last?.key === key) return [];
    this.last = { key, timestamp: NaN };
    return [key];
  }
}

function datedByHeader(layout: Layout): boolean {
  return layout.date < 0 && layout.datetime < 0;
}
