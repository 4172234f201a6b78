import { FAILURE_HEADINGS, type FailureHeading } from '../../common/failureKinds';
import type { Work } from '../../common/protocol/catalog';
import { type FailureKind, equals, narrowed } from '../../common/protocol/filter';
import type { ReportParams, RowOf } from '../../common/protocol/reports';
import type { Analysis } from './analysis';

export interface ErrorsOfKind extends FailureHeading {
  kind: FailureKind;
  /** The number of requests. */
  count: number;
  rows: RowOf<'errors'>[];
  /** The number of rows without a limit. */
  total: number;
}

/** Lists the errors of each kind that occurs, the most urgent kind first. A kind whose limit is 0 is only counted. */
export async function listErrorsByKind(
  analysis: Analysis,
  { filter, by }: ReportParams<'errors'>,
  chooseLimit: (kind: FailureKind, heading: FailureHeading) => number | undefined,
  work: Work,
): Promise<ErrorsOfKind[]> {
  const errorsOnly = narrowed(filter, [equals('error', true)]);
  const counts = await analysis.report('values', { filter: errorsOnly, field: 'failure' }, work);
  const kinds: ErrorsOfKind[] = [];
  for (const [kind, heading] of Object.entries(FAILURE_HEADINGS) as [FailureKind, FailureHeading][]) {
    const count = counts.rows.find(({ value }) => value === kind)?.count;
    if (!count) continue;
    const limit = chooseLimit(kind, heading);
    const params = { filter: narrowed(filter, [equals('failure', kind)]), by, page: { limit } };
    const { rows, total } = limit === 0 ? { rows: [], total: 0 } : await analysis.report('errors', params, work);
    kinds.push({ ...heading, kind, count, rows, total });
  }
  return kinds;
}
