import type { EntryInfo, Outcome } from '../../common/protocol/editor';
import { explainError } from '../formats/meanings/errors';
import { explainStatus } from '../formats/meanings/status';
import { readNumber, readText } from '../formats/text/entryValues';
import type { LineParser } from '../formats/text/parser';
import type { LogDocument } from './document/logDocument';
import { readResource } from './entries';
import { describeField } from './fieldMeanings';
import { readOutcome } from './outcomes';

export async function entryAt(document: LogDocument, line: number, character: number): Promise<EntryInfo> {
  const found = await document.at(line, (parsed) => {
    const { parser, layout } = parsed;
    const info: EntryInfo = {};
    const index = parsed.valueAt(character);
    if (layout && index >= 0) {
      const field = layout.fields[index];
      info.field = {
        name: field.name,
        meaning: describeField(field, layout),
        position: index + 1,
        of: parsed.valueCount,
      };
    }
    if (parsed.kind !== 'entry') return info;
    const { timestamp } = parser.entry;
    const outcome = readOutcome(parser, document.settings.slowMs);
    return {
      ...info,
      client: readText(parser, 'c_ip'),
      resource: readResource(parser),
      timestamp: Number.isNaN(timestamp) ? undefined : new Date(timestamp).toISOString(),
      method: readText(parser, 'cs_method'),
      outcome,
      substatus: readNumber(parser, 'sc_substatus') || undefined,
      meaning: describeOutcome(outcome, parser),
    };
  });
  return found ?? {};
}

function describeOutcome({ status }: Outcome, parser: LineParser): string | undefined {
  if (status === undefined) return undefined;
  const [substatus, win32] = ['sc_substatus', 'sc_win32_status'].map((column) => readNumber(parser, column) || null);
  const producer = parser.producer?.id ?? null;
  if (status !== null && status < 400) return explainStatus(status, substatus, producer).name;
  return explainError({ status, substatus, win32, reason: readText(parser, 's_reason') ?? null, producer });
}
