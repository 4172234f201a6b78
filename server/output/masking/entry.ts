import { decodeValues } from '../../formats/tables/delimited';
import type { Layout } from '../../formats/text/layout';
import type { LineParser } from '../../formats/text/parser';
import type { Values } from '../../formats/text/values';
import { MASK, isSecretField } from '../../sql/secretRules';
import { type FurtherMask, maskValue } from './json';
import { maskText, maskUnknownFields } from './text';

/** A value that contains a secret, with its byte range in the line. */
interface Change {
  start: number;
  end: number;
  masked: string;
}

/** The text of the line that `parser` has just read, or of the whole entry that starts there, with its values masked. */
export function maskEntry(text: string, parser: LineParser, further?: FurtherMask): string {
  const { layout, problem, row, entry } = parser;
  // The entry's first line already shows the whole entry, masked.
  if (parser.continues) return layout && row && changesIn(entry.values, layout).length === 0 ? text : MASK;
  if (problem?.severity === 'error') {
    const mayHoldSecretField = !layout || layout.table || layout.fields.some(({ name }) => isSecretField(name));
    return mayHoldSecretField ? maskUnknownFields(text) : maskText(text);
  }
  if (!layout || (layout.table ? !row : entry.values.count === 0)) return maskText(text);
  return maskByPlace(text, entry.values, layout, further);
}

/** Replaces by position rather than by searching, because a short cookie may equal another value. */
function maskByPlace(text: string, values: Values, layout: Layout, further?: FurtherMask): string {
  const { bytes, starts, ends } = values;
  const present = [...layout.fields.keys()].filter((index) => index < values.count && !values.isAbsent(index));
  if (present.length === 0) return maskText(text);
  present.sort((a, b) => starts[a] - starts[b]);
  const changes = changesIn(values, layout, further);
  const first = starts[present[0]];
  let last = first;
  // An access log can have words between its values.
  for (const index of present) {
    const between = bytes.toString('utf8', last, starts[index]);
    const masked = maskText(between);
    if (masked !== between) changes.push({ start: last, end: starts[index], masked });
    last = Math.max(last, ends[index]);
  }
  const original = bytes.toString('utf8', first, last);
  const offset = text.indexOf(original);
  if (offset < 0) return maskUnknownFields(text);

  let [masked, at] = ['', first];
  for (const change of changes.sort((a, b) => a.start - b.start || a.end - b.end)) {
    // In an access log, the extra fields are also stored together as one value, so ranges can overlap.
    if (change.end <= at) continue;
    masked += change.start < at ? MASK : bytes.toString('utf8', at, change.start) + change.masked;
    at = change.end;
  }
  masked += bytes.toString('utf8', at, last);
  return maskText(text.slice(0, offset)) + masked + maskText(text.slice(offset + original.length));
}

function changesIn(values: Values, { fields, table }: Layout, further?: FurtherMask): Change[] {
  const cells = table && decodeValues(values);
  return fields.slice(0, values.count).flatMap(({ name }, index) => {
    const value = cells ? cells[index] : values.isAbsent(index) ? undefined : values.text(index);
    const masked = value === undefined ? undefined : maskValue(value, name, further);
    if (masked === undefined || masked === value) return [];
    const [start, end] = [values.starts[index], values.ends[index]];
    if (!values.isEscaped(index)) return { start, end, masked };
    const quote = !table && values.bytes.subarray(start, end).includes('\\"') ? '\\"' : '""';
    return { start, end, masked: masked.replaceAll('"', quote) };
  });
}
