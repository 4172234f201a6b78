import { isOnOutcome } from '../../common/outcome';
import type { Verdict } from '../../common/protocol/declarations';
import type { FailureKind, Filter } from '../../common/protocol/filter';
import type { RowOf } from '../../common/protocol/reports';
import { counted, formatCount, formatShare } from '../../common/units';
import { COUNT, type ReportContext, isLogged } from './context';
import { fieldSql } from './fields';
import { fromRequests } from './where';

/** With fewer requests, a failure rate of `MAX_FAILED_SHARE` would not amount to one error. */
const MIN_REQUESTS = 20;
const MAX_FAILED_SHARE = 0.05;
/** Every healthy site has these errors, so they count neither for it nor against it. */
const HARMLESS: (FailureKind | null)[] = ['probe', 'unasked', 'handshake'];
const HARMLESS_NAMES = "scanners' probes, sign-in handshakes and missing files such as favicon.ico";

const withheld = (text: string): Verdict => ({ isHealthy: false, text });

/**
 * Says what the absence of findings means. It is an all-clear only if there were requests that could have shown a
 * problem. Findings speak for themselves, so with any but scans, which every public site has, there is no verdict.
 */
export async function judge(
  context: ReportContext,
  filter: Filter,
  findings: RowOf<'findings'>[],
): Promise<Verdict | undefined> {
  if (findings.some(({ category }) => category !== 'scan')) return undefined;
  const kinds = await context.rows<{ failure: FailureKind | null; is_dated: boolean; count: number }>(
    `SELECT ${fieldSql(context, 'failure').sql} AS failure, timestamp IS NOT NULL AS is_dated, ${COUNT} AS count
${fromRequests(context, filter)} GROUP BY 1, 2`,
  );
  const sum = (rows: typeof kinds): number => rows.reduce((total, { count }) => total + count, 0);
  const dated = kinds.filter(({ is_dated }) => is_dated);
  const judged = dated.filter(({ failure }) => !HARMLESS.includes(failure));
  const [requests, failed] = [sum(judged), sum(judged.filter(({ failure }) => failure !== null))];
  const harmless = sum(dated) - requests;

  if (kinds.length === 0) return withheld('There are no requests, so there is nothing to judge.');
  if (dated.length === 0) return withheld('These requests have no date or time, so there is nothing to judge.');
  if (filter.conditions.some(isOnOutcome))
    return withheld(
      'The filter selects requests by their status or time taken, so there is nothing to judge. Remove that condition to see whether the site is healthy.',
    );
  if (requests === 0) return withheld(`There are only ${HARMLESS_NAMES}, so there is nothing to judge.`);
  const aside = harmless >= MAX_FAILED_SHARE * sum(dated) ? ` This leaves out ${HARMLESS_NAMES}.` : '';
  if (failed >= MAX_FAILED_SHARE * requests)
    return withheld(
      `No incident stands out, but ${formatCount(failed)} of ${counted(requests, 'request')} failed (${formatShare(failed / requests)}).${aside}`,
    );
  if (requests < MIN_REQUESTS)
    return withheld(`${counted(requests, 'request is', 'requests are')} too few to judge.${aside}`);
  if (!isLogged(context, filter, 'sc_status'))
    return withheld('No outage stands out, but the status is not logged, so failures cannot be judged.');
  return {
    isHealthy: true,
    text: isLogged(context, filter, 'time_taken')
      ? `These requests look healthy: no outage, failure or slowness stands out.${aside}`
      : `No outage or failure stands out. Slowness cannot be judged, because time-taken is not logged.${aside}`,
  };
}
