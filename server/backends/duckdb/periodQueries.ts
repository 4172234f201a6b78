import { createHash } from 'node:crypto';
import type { FilterPeriod } from '../../../common/protocol/filter';
import { parseMoment } from '../../../common/time';
import { StoredResults } from '../../cache/storedResults';
import type { StoredTable } from '../../ingest/dataset';
import type { Labelled } from '../../sql/labels';
import { periodSql } from '../../sql/time';
import { requestsView } from './views';

/** Runs queries on the segments that overlap a period, and stores their results, so that new lines leave the past alone. */
export class PeriodQueries {
  private results: StoredResults | undefined;

  /** As `Backend.rowsDuring`. `requests` must have a segment. */
  run<Row>(
    requests: StoredTable,
    { period, labelled, sql }: { period: Required<FilterPeriod>; labelled: Labelled; sql: string },
    readRows: (sql: string) => Promise<Row[]>,
  ): Promise<Row[]> {
    const [from, to] = [period.from, period.to].map(parseMoment);
    const segments = requests.segments.filter(({ times }) => times && times[0] < to && times[1] >= from);
    const inPeriod = `SELECT * FROM (${requestsView({ ...requests, segments }, labelled)}) WHERE ${periodSql(from, to)}`;
    const query = `WITH requests AS NOT MATERIALIZED (${inPeriod})${sql.startsWith('WITH ') ? sql.replace('WITH', ',') : ` ${sql}`}`;
    this.results ??= new StoredResults(requests.segments[0].path);
    return this.results.get(createHash('sha1').update(query).digest('base64'), () => readRows(query));
  }

  save(requests: StoredTable | undefined): void {
    if (requests?.segments.length) this.results?.save(requests.segments[0].path);
  }
}
