import { type Diagnostic, DiagnosticSeverity } from 'vscode-languageserver/node';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { splitStatements } from '../../../common/statements';
import type { Analysis } from '../../analysis/analysis';
import { WordFailure } from '../../analysis/logParser';
import { checkQuery } from '../../analysis/queries';
import { QueryFailure } from '../../backends/backend';

const lastWordLength = (sql: string): number => /\w+$/.exec(sql.slice(-200))?.[0].length ?? 1;

/** Each statement is parsed and bound, never run. */
export async function checkQueries(
  analysis: Analysis,
  document: TextDocument,
  signal: AbortSignal,
): Promise<Diagnostic[]> {
  const diagnostics: Diagnostic[] = [];
  for (const { sql, offset } of splitStatements(document.getText())) {
    try {
      await checkQuery(analysis, sql, { signal });
    } catch (error) {
      if (!(error instanceof QueryFailure)) throw error;
      // An unfinished query fails at its very end, so its last word is underlined.
      const isUnfinished = (error.offset ?? 0) >= sql.length - 1;
      const start = isUnfinished ? sql.length - lastWordLength(sql) : (error.offset ?? 0);
      const word = /^(?:(?:cs|sc)\([\w-]+\)|[\w.-]+|"[^"\n]*"|'[^'\n]*')/i.exec(sql.slice(start))?.[0].length ?? 1;
      const length = error instanceof WordFailure && !isUnfinished ? error.length : word;
      const range = { start: document.positionAt(offset + start), end: document.positionAt(offset + start + length) };
      diagnostics.push({ range, severity: DiagnosticSeverity.Error, source: 'iislog', message: error.message });
    }
  }
  return diagnostics;
}
