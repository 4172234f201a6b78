import { isOnOutcome } from '../../../common/outcome';
import type { Verdict } from '../../../common/protocol/declarations';
import type { FailureKind } from '../../../common/protocol/filter';
import type { RowOf } from '../../../common/protocol/reports';
import { counted, formatCount, formatShare } from '../../../common/units';
import { aggregate, countWhere } from '../aggregates';
import { isLogged } from '../context';
import { type Baselines, shared } from './baselines';
import { hasLabelSql } from './baselines/clients';

/** With fewer requests, a failure rate of `MAX_FAILED_SHARE` would not amount to one error. */
const MIN_REQUESTS = 20;
const MAX_FAILED_SHARE = 0.05;
/** Every healthy site has these errors, so they count neither for it nor against it. */
const HARMLESS: FailureKind[] = ['probe', 'unasked', 'handshake'];
const HARMLESS_NAMES = "scanners' probes, sign-in handshakes and missing files such as favicon.ico";

type Counts = Record<'logged' | 'dated' | 'errors' | 'harmless', number>;

/** From aggregates of the exact period, as those of the baselines go by whole minutes. */
export const countOutcomes = shared(async (baselines): Promise<Counts> => {
  const { context, filter, isHandshake } = baselines;
  const minutes = await aggregate(context, filter, isHandshake, 'minutes');
  const errors = await aggregate(context, filter, isHandshake, 'errors');
  const isHarmless = `${context.dialect.isOneOf('failure', HARMLESS)} OR failure <> 'server' AND ${await hasLabelSql(baselines, 'scanner')}`;
  const [counts] = await context.rows<Counts>(`SELECT * FROM (
  SELECT ${countWhere('true', 'requests')} AS logged, ${countWhere('minute_ms IS NOT NULL', 'requests')} AS dated FROM ${minutes} AS minutes
) AS of_minutes CROSS JOIN (
  SELECT ${countWhere('true', 'requests')} AS errors, ${countWhere(isHarmless, 'requests')} AS harmless FROM ${errors} AS errors WHERE minute_ms IS NOT NULL
) AS of_errors`);
  return counts;
});

const withheld = (text: string): Verdict => ({ isHealthy: false, text });

/**
 * Says what the absence of findings means. It is an all-clear only if there were requests that could have shown a
 * problem. Findings speak for themselves, so with any but scans, which every public site has, there is no verdict.
 */
export async function judge(baselines: Baselines, findings: RowOf<'findings'>[]): Promise<Verdict | undefined> {
  if (findings.some(({ category }) => category !== 'scan')) return undefined;
  const { context, filter } = baselines;
  const { logged, dated, errors, harmless } = await countOutcomes(baselines);
  const [requests, failed] = [dated - harmless, errors - harmless];

  if (logged === 0) return withheld('There are no requests, so there is nothing to judge.');
  if (dated === 0) return withheld('These requests have no date or time, so there is nothing to judge.');
  if (filter.conditions.some(isOnOutcome))
    return withheld(
      'The filter selects requests by their status or time taken, so there is nothing to judge. Remove that condition to see whether the site is healthy.',
    );
  if (requests === 0) return withheld(`There are only ${HARMLESS_NAMES}, so there is nothing to judge.`);
  const aside = harmless >= MAX_FAILED_SHARE * dated ? ` This leaves out ${HARMLESS_NAMES}.` : '';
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
