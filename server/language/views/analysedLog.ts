import { Failure } from '../../../common/failure';
import type { Catalog, LogFile, Work } from '../../../common/protocol/catalog';
import type { Search } from '../../../common/protocol/editor';
import type { Analysis } from '../../analysis/analysis';
import { FORMATS } from '../../formats';
import { timeSql } from '../../sql/time';
import type { FoundLine } from '../../sources/logLines';
import { parseSearchTime } from '../search';
import { type LogFacts, type PagedLog, pickDateOrder } from './pagedLog';

/** Reads a log through an analysis, which is needed for logs on a cluster or in storage and for telemetry records. */
export class AnalysedLog implements PagedLog {
  constructor(
    private readonly analysis: Analysis,
    private readonly file: string,
    private readonly slowMs: number,
    private readonly work: Work,
  ) {}

  visit(first: number, last: number, found: (line: FoundLine) => void): Promise<LogFacts> {
    const { analysis, file, work } = this;
    return analysis.use(work, async ({ catalog }) => {
      const log = this.logIn(catalog);
      const facts: LogFacts = { format: FORMATS.text, state: {}, totalLines: log.lines };
      const count = Math.max(0, Math.min(last, log.lines) - first + 1);
      const lines = Array.from({ length: count }, (_, offset) => first + offset);
      const visit = (line: FoundLine): void => {
        if (line.parser) facts.state = pickDateOrder(line.parser.snapshot());
        facts.format = line.format;
        found(line);
      };
      if (count > 0) await analysis.backend.visitLines(file, lines, visit, work.signal);
      return facts;
    });
  }

  find(line: number, search: Search): Promise<number | null> {
    return this.analysis.use(this.work, async ({ catalog, dialect, rows }) => {
      this.logIn(catalog);
      const ask = async <Value>(aggregate: string, condition: string): Promise<Value | null> => {
        const sql = `SELECT ${aggregate} AS found FROM requests WHERE file = ${dialect.text(this.file)} AND ${condition}`;
        return (await rows<{ found: Value | null }>(sql))[0].found;
      };
      if (search.for === 'time') {
        const firstMoment = async (): Promise<number> =>
          Date.parse((await ask<string>('min(timestamp)', 'true')) ?? '');
        const moment = await parseSearchTime(search, firstMoment);
        return Number.isNaN(moment) ? null : ask<number>('min(line)', `timestamp >= ${timeSql(moment)}`);
      }
      const wanted = search.for === 'error' ? 'is_error' : `time_taken >= ${Number(this.slowMs)}`;
      const [aggregate, side] = search.backwards ? ['max(line)', '<'] : ['min(line)', '>'];
      return ask<number>(aggregate, `${wanted} AND line ${side} ${Number(line)}`);
    });
  }

  private logIn({ files, leftOut }: Catalog): LogFile {
    const log = files.find(({ file }) => file === this.file);
    if (log) return log;
    const reason = leftOut.find(({ file }) => file === this.file)?.reason;
    throw new Failure(`${this.file} is not among the loaded logs${reason ? `: ${reason}` : ''}.`);
  }
}
