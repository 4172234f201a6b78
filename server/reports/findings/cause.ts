import type { Filter } from '../../../common/protocol/filter';
import { type ReportContext, isLogged } from '../context';
import { fieldSql } from '../fields';
import type { Anomaly, Scan } from './signals';
import { poissonEvidence } from './windows';

export interface Cause {
  field: string;
  value: string;
  /** Of the affected requests in the period. */
  share: number;
}

/** SQL for the requests in an anomaly's period, and for the normal ones around it. */
export interface Comparison {
  inside: string;
  around: string;
}

export interface Explanation {
  cause?: Cause;
  /** The commonest status of the affected requests. */
  status?: Cause;
  /** The share of requests that were affected in the period, and around it. */
  affected: { shareInside: number; shareAround: number };
}

/** Each with the columns of which it needs one. Of two that explain equally well, the earlier is named. */
const SUSPECTS: [field: string, columns: string[]][] = [
  ['server', ['s_ip', 's_computername']],
  ['client', ['c_ip']],
  ['resource', ['cs_uri_stem']],
  ['route', ['cs_uri_stem']],
  ['agent', ['cs_user_agent']],
  ['s_computername', ['s_computername']],
  ['site', ['cs_uri_stem']],
  ['country', ['country']],
  ['status', ['sc_status']],
];

const MIN_GAIN = 6;
const MIN_SHARE_OF_EXCESS = 0.5;
/** How many times more the value's requests must have risen than the rest. */
const MIN_CONTRAST = 1.75;

interface Counts {
  field: string;
  value: string | null;
  affected_inside: number;
  affected_around: number;
  all_inside: number;
  all_around: number;
}

/**
 * The field value whose requests account for the rise: splitting the affected requests into those with and those
 * without it must fit much better than one common rise.
 */
export async function findCause(
  context: ReportContext,
  filter: Filter,
  scan: Scan,
  anomaly: Anomaly,
  { inside, around }: Comparison,
): Promise<Explanation | undefined> {
  const suspects = SUSPECTS.filter(([, columns]) => columns.some((column) => isLogged(context, filter, column))).map(
    ([field]) => field,
  );
  const counts = (field: string, sql: string): string => `(
SELECT '${field}' AS field, CAST(${sql} AS STRING) AS value, count(*) FILTER (WHERE inside AND affected) AS affected_inside,
  count(*) FILTER (WHERE affected AND NOT inside) AS affected_around,
  count(*) FILTER (WHERE inside) AS all_inside, count(*) FILTER (WHERE NOT inside) AS all_around
FROM compared GROUP BY 2 ORDER BY 3 DESC, 2 NULLS LAST LIMIT 8)`;
  const rows = await context.rows<Counts>(`WITH compared AS (
SELECT ${suspects.map((field, index) => `${fieldSql(context, field).sql} AS suspect${index}, `).join('')}${inside} AS inside, ${anomaly.affected} AS affected
${scan.from(`(${inside} OR ${around})`)})
${[counts('', "'all'"), ...suspects.map((field, index) => counts(field, `suspect${index}`))].join(' UNION ALL ')}`);
  const all = rows.find((row) => row.field === '');
  if (!all || all.all_around === 0) return undefined;

  const causeOf = ({ field, value, affected_inside }: Counts): Cause => ({
    field,
    value: value ?? '',
    share: affected_inside / all.affected_inside,
  });
  let best: { gain: number; cause?: Cause } = { gain: MIN_GAIN };
  for (const field of suspects) {
    // A status is more a symptom than a cause: it is named only when nothing else is.
    if (field === 'status' && (best.cause || anomaly.kind === 'error-burst')) continue;
    for (const row of rows.filter((candidate) => candidate.field === field && candidate.value !== null)) {
      const gain = gainOf(row, all, anomaly);
      if (gain > (best.cause ? best.gain * 1.05 : best.gain)) best = { gain, cause: causeOf(row) };
    }
  }
  const [status] = rows
    .filter((row) => row.field === 'status' && row.value !== null)
    .sort((a, b) => b.affected_inside - a.affected_inside);
  const affected = {
    shareInside: all.affected_inside / all.all_inside,
    shareAround: all.affected_around / all.all_around,
  };
  return { cause: best.cause, status: status && causeOf(status), affected };
}

function gainOf(row: Counts, all: Counts, { expected }: Anomaly): number {
  const trafficShare = (row.all_around + 1) / (all.all_around + 2);
  // With few affected requests around, their share says little, and the share of the traffic stands in.
  const prior = 10 + all.affected_around / 4;
  const usualShare = (row.affected_around + prior * trafficShare) / (all.affected_around + prior);
  const [own, ownExpected] = [row.affected_inside, expected * usualShare];
  const [rest, restExpected] = [all.affected_inside - own, expected - ownExpected];
  if (own - ownExpected < (all.affected_inside - expected) * MIN_SHARE_OF_EXCESS) return 0;
  if (own / ownExpected < (rest / restExpected) * MIN_CONTRAST) return 0;
  return (
    poissonEvidence(own, ownExpected) +
    poissonEvidence(rest, restExpected) -
    poissonEvidence(all.affected_inside, expected)
  );
}
