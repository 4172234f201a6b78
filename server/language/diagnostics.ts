import { type Diagnostic, DiagnosticSeverity, Range } from 'vscode-languageserver/node';
import { counted, formatCount } from '../../common/units';
import type { ProblemCode } from '../formats/problem';
import { HALF_WRITTEN } from '../formats/rows';
import { dateOrderNotice } from '../formats/text/dateOrder';
import type { LineProblem } from './document/digest';
import type { DigestedChunk, LogDocument } from './document/logDocument';
import { toRange } from './ranges';

/** VS Code shows only 1,000 diagnostics per file, and a flood of one kind must not hide the others. */
const SHOWN_PER_CODE = 100;
const SOURCE = 'iislog';

/** Lists the problems that `iislog check` reports, and the assumptions that were made to read the log. */
export async function diagnose(document: LogDocument): Promise<Diagnostic[]> {
  const chunks = await document.digested();
  const diagnostics: Diagnostic[] = [];
  const totals = new Map<ProblemCode, { count: number; firstHidden?: Diagnostic }>();
  for (const chunk of chunks) {
    for (const found of chunk.digest.problems) {
      const total = totals.get(found.problem.code) ?? { count: 0 };
      totals.set(found.problem.code, total);
      if (++total.count <= SHOWN_PER_CODE) diagnostics.push(toDiagnostic(document, found, chunk));
      else total.firstHidden ??= toDiagnostic(document, found, chunk);
    }
  }
  for (const [code, { count, firstHidden }] of totals) {
    if (!firstHidden) continue;
    const message =
      `From here on, ${counted(count - SHOWN_PER_CODE, 'more line')} with the problem ${code} (${formatCount(count)} in all). ` +
      `They are not marked: hover over one for its cause, or list them with "iislog check". This one: ${firstHidden.message}`;
    diagnostics.push({ ...firstHidden, code: 'more-problems', message });
  }
  return [...diagnostics, ...notices(document, chunks)];
}

function toDiagnostic(
  document: LogDocument,
  found: LineProblem,
  { firstLine, fieldsAbove }: DigestedChunk,
): Diagnostic {
  const { problem, fields } = found;
  const fieldsLine = typeof fields === 'number' ? firstLine + fields + 1 : fields && fieldsAbove;
  const line = firstLine + found.line;
  const isError = problem.severity === 'error';
  let { message } = problem;
  // The header may have moved since the line was parsed. In a page, it is a copy of one further up in the log.
  if (fieldsLine !== undefined && problem.code === 'field-count')
    message = message.replace(/line \d+/, `line ${document.origin?.trueLine?.(fieldsLine) ?? fieldsLine}`);
  if (isError && line === document.lineCount - 1 && !document.endsInLineFeed) message += HALF_WRITTEN;
  const diagnostic: Diagnostic = {
    range: toRange({ ...found, line }),
    severity: isError ? DiagnosticSeverity.Error : DiagnosticSeverity.Warning,
    code: problem.code,
    source: SOURCE,
    message,
  };
  if (fieldsLine !== undefined && (problem.field !== undefined || problem.code === 'field-count')) {
    const range = Range.create(fieldsLine - 1, 0, fieldsLine - 1, document.lineText(fieldsLine - 1).length);
    diagnostic.relatedInformation = [
      {
        location: { uri: document.uri, range },
        message: `The ${document.lineText(fieldsLine - 1).includes('#') ? '#Fields' : 'heading'} in force`,
      },
    ];
  }
  return diagnostic;
}

/** Reports each notice once, on the first value of the first entry that it applies to. */
function notices(document: LogDocument, chunks: readonly DigestedChunk[]): Diagnostic[] {
  const lines = new Map<string, number>();
  const dateOrder = dateOrderNotice(document.initialState);
  for (const { firstLine, digest } of chunks) {
    for (const { line, layout } of digest.layouts) {
      for (const notice of [...layout.notices, dateOrder])
        if (notice && !lines.has(notice)) lines.set(notice, firstLine + line);
    }
  }
  return [...lines].map(([message, line]) => ({
    range: toRange({ line, start: 0, end: /^\s*\S*/.exec(document.lineText(line))?.[0].length ?? 0 }),
    severity: DiagnosticSeverity.Information,
    code: 'notice',
    source: SOURCE,
    message,
  }));
}
