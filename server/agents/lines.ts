import { Failure } from '../../common/failure';
import type { LogFile, Work } from '../../common/protocol/catalog';
import type { Answer } from '../../common/protocol/questions';
import type { Place } from '../../common/protocol/reports';
import { toResultSet } from '../../common/resultSet';
import { counted } from '../../common/units';
import type { Analysis } from '../analysis/analysis';
import { readRecordText } from '../analysis/recordText';
import { linesAsUtf8 } from '../formats/encoding';
import type { FoundLine } from '../formats/format';
import type { ReportContext } from '../reports/context';
import { maskEntry } from '../output/masking/entry';
import { JsonMasker } from '../output/masking/json';
import { maskProblem } from '../output/masking/text';

interface Line extends Place {
  text: string;
  fields: string | null;
  problem: string | null;
}

export interface LinesPlace {
  file: string;
  line?: number;
  record?: number;
}

function* numbers(first: number, last: number): Generator<number> {
  for (let number = first; number <= last; number++) yield number;
}

function decodeLine({ settings }: Analysis, { entryBytes, bytes }: FoundLine): string {
  return linesAsUtf8(entryBytes ?? bytes, settings.read.codePage)
    .toString('utf8')
    .replace(/\r$/, '');
}

/** Whether a line of JSON is one record, so that it can be masked without the lines above it. */
const isWholeRecord = ({ format }: FoundLine, text: string): boolean =>
  /^\{.*\}$/s.test(text) && format.whyNotAlone?.(Buffer.from(text)) === undefined;

/** The original text of `count` lines of a loaded log, or the readable text of `count` records. */
export function linesAt(
  analysis: Analysis,
  { file, line, record }: LinesPlace,
  count: number,
  work: Work,
): Promise<Answer> {
  return analysis.use(work, async (context) => {
    const log = context.catalog.files.find((loaded) => loaded.file === file);
    if (!log) throw new Failure(`${file} is not among the loaded logs. Pass file exactly as it appears in a row.`);
    if (log.tables) return recordsAt(context, log, record, count);
    if (line === undefined) throw new Failure(`Give the line of ${file} to start from.`);
    if (line > log.lines) throw new Failure(`${file} has ${counted(log.lines, 'line')}.`);
    const last = Math.min(line + count - 1, log.lines);
    const rows: Line[] = [];
    let needsLinesAbove = false;
    const add = (found: FoundLine): void => {
      const { parser } = found;
      const fields = parser?.layout?.fields.map(({ name }) => name).join(' ') ?? null;
      let [text, problem] = [decodeLine(analysis, found), parser?.problem?.message ?? null];
      if (analysis.settings.maskSecrets) {
        needsLinesAbove ||= !parser && !isWholeRecord(found, text);
        text = parser ? maskEntry(text, parser) : new JsonMasker().mask(text);
        problem &&= maskProblem(problem);
      }
      // Field names are given only where they change, because they are often longer than the line.
      const isRepeated = rows.findLast((row) => row.fields !== null)?.fields === fields;
      rows.push({ file, line: found.line, text, fields: isRepeated ? null : fields, problem });
    };
    await analysis.backend.visitLines(file, numbers(line, last), add, work.signal);
    if (needsLinesAbove) await maskFromTop(analysis, rows, work);
    const result = toResultSet(rows, ['file', 'line', 'text', 'fields', 'problem']);
    return { ...result, total: rows.length, notices: [], about: {} };
  });
}

/** The text comes from the views, so it is masked as they are. */
async function recordsAt(
  context: ReportContext,
  { file, entries }: LogFile,
  given: number | undefined,
  count: number,
): Promise<Answer> {
  if (given === undefined && entries > 1)
    throw new Failure(`Lines do not locate an event in ${file}. Give the row's record.`);
  const first = given ?? 1;
  const rows = [];
  for (const record of numbers(first, Math.max(first, Math.min(first + count - 1, entries))))
    rows.push({ file, record, text: await readRecordText(context, { file, record }) });
  return { ...toResultSet(rows, ['file', 'record', 'text']), total: rows.length, notices: [], about: {} };
}

/** In JSON that is spread over lines, the key or column name that marks a value as secret may be on an earlier line. */
async function maskFromTop(analysis: Analysis, rows: Line[], { signal }: Work): Promise<void> {
  const [{ file, line: first }] = rows;
  let masker = new JsonMasker();
  const follow = (found: FoundLine): void => {
    const text = decodeLine(analysis, found);
    // A record that was cut short must not affect those below it.
    if (masker.isInsideRecord && isWholeRecord(found, text)) masker = new JsonMasker();
    if (found.line < first) masker.skip(text);
    else rows[found.line - first].text = masker.mask(text);
  };
  await analysis.backend.visitLines(file, numbers(1, first + rows.length - 1), follow, signal);
}
