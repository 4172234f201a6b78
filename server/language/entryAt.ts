import type { EntryInfo } from '../../common/protocol/editor';
import type { LogDocument } from './document/logDocument';
import { resourceOf, textOf } from './entries';
import { meaningOf } from './fieldMeanings';

export async function entryAt(document: LogDocument, line: number, character: number): Promise<EntryInfo> {
  const found = await document.at(line, (parsed) => {
    const { parser, layout } = parsed;
    const info: EntryInfo = {};
    const index = parsed.valueAt(character);
    if (layout && index >= 0) {
      const field = layout.fields[index];
      info.field = { name: field.name, meaning: meaningOf(field, layout), position: index + 1, of: parsed.valueCount };
    }
    if (parsed.kind !== 'entry') return info;
    const { timestamp } = parser.entry;
    return {
      ...info,
      client: textOf(parser, 'c_ip'),
      resource: resourceOf(parser),
      timestamp: Number.isNaN(timestamp) ? undefined : new Date(timestamp).toISOString(),
    };
  });
  return found ?? {};
}
