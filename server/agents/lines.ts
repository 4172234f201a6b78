import { Failure } from '../../common/failure';
import type { Work } from '../../common/protocol/catalog';
import type { Answer } from '../../common/protocol/questions';
import type { Cell, Place } from '../../common/protocol/reports';
import { resultSetOf } from '../../common/resultSet';
import { counted } from '../../common/units';
import type { Analysis } from '../analysis/analysis';
import { linesAsUtf8 } from '../formats/encoding';
import type { FoundLine } from '../formats/format';
import { MASK, isSecretField, maskText, maskUnknownFields } from '../sql/secrets';

/** The original text of `count` lines of a loaded log. */
export function linesAt(analysis: Analysis, { file, line }: Place, count: number, work: Work): Promise<Answer> {
  return analysis.use(work, async ({ catalog }) => {
    const log = catalog.files.find((loaded) => loaded.file === file);
    if (!log) throw new Failure(`${file} is not among the loaded logs. Give file exactly as a row has it.`);
    if (line > log.lines) throw new Failure(`${file} has ${counted(log.lines, 'line')}.`);
    const wanted = Array.from({ length: Math.min(count, log.lines - line + 1) }, (_, index) => line + index);
    const { read, maskSecrets } = analysis.settings;
    const rows: Record<string, Cell>[] = [];
    const add = (found: FoundLine): void => {
      const text = linesAsUtf8(found.entryBytes ?? found.bytes, read.codePage).toString('utf8');
      const whole = text.replace(/\r$/, '');
      const fields = found.parser?.layout?.fields.map(({ name }) => name).join(' ') ?? null;
      const problem = found.parser?.problem?.message ?? null;
      rows.push({
        file,
        line: found.line,
        text: maskSecrets ? maskedLine(whole, found) : whole,
        // Only where they change, as they are longer than many a line.
        fields: rows.findLast((row) => row.fields !== null)?.fields === fields ? null : fields,
        problem: problem && maskSecrets ? maskUnknownFields(problem) : problem,
      });
    };
    await analysis.backend.visitLines(file, wanted, add, work.signal);
    const result = resultSetOf(rows, ['file', 'line', 'text', 'fields', 'problem']);
    return { ...result, total: rows.length, notices: [], about: {} };
  });
}

function maskedLine(text: string, { parser }: FoundLine): string {
  const layout = parser?.layout;
  if (!layout)
    return /^\s*[[,]?\s*\{/.test(text) && !/"rows"\s*:/.test(text) ? maskText(text) : maskUnknownFields(text);
  const { values } = parser.entry;
  const secret = layout.fields.flatMap(({ name }, index) => (isSecretField(name) ? index : []));
  if (secret.length === 0) return maskText(text);
  if (parser.continues || parser.problem?.severity === 'error' || values.count < layout.fields.length)
    return maskUnknownFields(text);
  // By place and not by search, as a short cookie may read like another value.
  let [masked, at] = ['', values.starts[0]];
  for (const index of secret.filter((field) => !values.isAbsent(field))) {
    masked += values.bytes.toString('utf8', at, values.starts[index]) + MASK;
    at = values.ends[index];
  }
  const original = values.bytes.toString('utf8', values.starts[0], at);
  return text.includes(original) ? maskText(text.replace(original, () => masked)) : maskUnknownFields(text);
}
