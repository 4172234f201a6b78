import { groupBy, sum } from '../../../common/statistics';
import { counted, formatCount, formatDuration, formatStatus } from '../../../common/units';
import { adviseOnError } from '../../formats/meanings/advice';
import { type Codes, explainError } from '../../formats/meanings/errors';
import { isDisconnect } from '../../formats/meanings/win32';
import { COUNT } from '../context';
import { findReferers } from '../referers';
import { fromRequests } from '../where';
import type { Baselines } from './baselines';
import type { Explanation, Meaning, Measured } from './kind';

type Counted = Codes & { count: number };

/** A Win32 status is named if nearly all requests with a status have it. */
const MIN_SHARE_OF_WIN32 = 0.9;
/** A second way of failing is named if it has this share. */
const MIN_SHARE_NAMED = 0.15;
/** A request that fails this late was waiting for something. */
const LATE_FAILURE_MS = 10_000;

const CHECK_CONNECTION =
  'The connections were lost, so check the network to these clients, and then what the application was waiting for.';

/**
 * How a finding's requests failed, with the meaning of the codes, and what to do about the commonest.
 * The advice `isSpecific` where a sub-status gives the cause.
 */
export async function explainErrors(
  { context }: Baselines,
  { filter, p50_ms }: Measured,
): Promise<Explanation & { isSpecific?: boolean }> {
  const groups = await context.rowsDuring<Counted>(
    filter,
    `SELECT sc_status AS status, sc_substatus AS substatus, s_reason AS reason, sc_win32_status AS win32,
  ${COUNT} AS count, min(producer) AS producer
${fromRequests(context, filter, 'is_error')}
GROUP BY 1, 2, 3, 4 ORDER BY 5 DESC, 1 NULLS LAST, 2 NULLS LAST, 3 NULLS LAST, 4 NULLS LAST`,
  );
  const rows = [...groupBy(groups, ({ status, substatus, reason }) => `${status} ${substatus} ${reason}`).values()]
    .map((own) => {
      const count = sum(own, (group) => group.count);
      return { ...own[0], count, win32: own[0].count >= MIN_SHARE_OF_WIN32 * count ? own[0].win32 : null };
    })
    .sort((a, b) => b.count - a.count);
  if (rows.length === 0) return { why: [] };
  const all = sum(rows, ({ count }) => count);
  const describe = (codes: Counted): string | Meaning => {
    const who = codes.count === all ? (all === 1 ? 'It' : 'All') : `${formatCount(codes.count)} of them`;
    const meaning = `${explainError(codes)}${codes.reason ? ` (${codes.reason})` : ''}`;
    if (codes.status === null) return `${who} got no answer: ${meaning}.`;
    const got = `${who} got ${formatStatus(codes.status, codes.substatus)}`;
    const full = `${got} ${meaning}.`;
    return codes.status === 500 ? { full, brief: `${got}.` } : full;
  };
  const isLate = p50_ms !== null && p50_ms >= LATE_FAILURE_MS;
  return {
    why: [
      ...rows
        .slice(0, 2)
        .flatMap((row, index) => (index === 0 || row.count >= MIN_SHARE_NAMED * all ? describe(row) : [])),
      isLate && `Half of them had waited ${formatDuration(p50_ms)} or more when they failed.`,
    ],
    isSpecific: Boolean(rows[0].substatus),
    advice: isLate && isDisconnect(rows[0].win32) ? CHECK_CONNECTION : adviseOnError(rows[0]),
  };
}

/** The page that most often led to a finding's requests. */
export async function findReferrer(
  { context }: Baselines,
  { filter }: Measured,
): Promise<{ page: string; text: string } | undefined> {
  const link = (await findReferers(context, filter, "'all'", ['all'])).get('all');
  return (
    link && {
      page: link.referer,
      text: `${counted(link.referred, 'request names', 'requests name')} a referring page, most often ${link.referer}.`,
    }
  );
}
