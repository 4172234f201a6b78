import { LIMITS } from '../../common/limits';
import { TABLES, type TableDeclaration, type TableName } from '../../common/protocol/tables';
import { formatBytes } from '../../common/units';
import type { Chunk } from '../cache/records';
import type { SegmentSet } from '../cache/segmentSet';
import type { ReadOptions } from '../formats/options';
import type { RecordFormat, ReportDamage } from '../formats/records';
import { type Profile, type RowWriter, noLines } from '../formats/rows';

const DAMAGE_NOTICES: Record<Parameters<ReportDamage>[0], string> = {
  cut: 'The file is cut short. What comes before the cut was read.',
  damaged: 'A part of the file is damaged. What could be read is shown, but records may be missing or wrong.',
  'too-large': `A record is larger than ${formatBytes(LIMITS.xmlBytes)}, and was not read to its end.`,
};

function writeRow(writer: RowWriter, { columns }: TableDeclaration, values: Record<string, unknown>): void {
  for (const [name, value] of Object.entries(values)) {
    if (value === undefined || value === '') continue;
    // Hidden columns are not among the declared ones, and hold text.
    const type = columns[name]?.type ?? 'VARCHAR';
    if (type === 'VARCHAR') writer.text(name).setString(writer.row, value as string);
    else if (Number.isSafeInteger(Number(value)))
      writer.number(name, type === 'TIMESTAMP' ? 'timestamp' : 'integer').set(writer.row, Number(value));
  }
}

/** Reads a file of records as one chunk. Such files are rewritten and not appended to, so they are always read whole. */
export async function readRecordFile(
  file: { name: string; format: RecordFormat; bytes: AsyncIterable<Buffer> },
  segments: SegmentSet,
  options: ReadOptions,
): Promise<Chunk> {
  const { format } = file;
  const notices = new Set<string>();
  let entries = 0;
  segments.beginChunk(file.name);
  for await (const found of format.findRecords(file.bytes, options, (damage) => notices.add(DAMAGE_NOTICES[damage]))) {
    entries++;
    for (const [table, rows] of Object.entries(format.toRows(found.content))) {
      for (const { line = found.line, ...values } of rows) {
        const writer = segments.writer(table, 'logs');
        writeRow(writer, TABLES[table as TableName], values);
        writer.number('record', 'integer').set(writer.row, entries);
        writer.endRow(line);
      }
    }
    segments.endBlock(0);
  }
  const profile: Profile = { producers: [format.producer], notices: [...notices], tables: [] };
  const end = { offset: 0, line: 0, state: {} };
  return { ...noLines(), entries, end, profile: JSON.stringify(profile), parts: segments.endChunk() };
}
