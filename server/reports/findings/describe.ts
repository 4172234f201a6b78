import { type Filter, equals, narrowed } from '../../../common/protocol/filter';
import { plainTime } from '../../../common/time';
import { formatCount, formatDuration, formatShare } from '../../../common/units';
import type { ReportContext } from '../context';
import { timeStatsSql } from '../timeStats';
import type { Comparison, Explanation } from './cause';
import type { Anomaly } from './signals';

interface Figures {
  inside: boolean;
  count: number;
  p50_ms: number | null;
  p95_ms: number | null;
}

/** Against the hours around. Any site is a little slower, and fails a little more, in some hours than in others. */
const MIN_RISE = 2;

const PHRASES: Record<string, string> = {
  server: 'on server',
  s_computername: 'on server',
  client: 'from client',
  resource: 'for',
  route: 'for route',
  agent: 'from agent',
  site: 'on site',
  country: 'from',
  status: 'answered with status',
};

/** An anomaly in a sentence with its numbers; undefined when these turn out too small to matter. */
export async function describe(
  context: ReportContext,
  filter: Filter,
  anomaly: Anomaly,
  { inside, around }: Comparison,
  { cause, status, affected }: Explanation,
): Promise<string | undefined> {
  const figuresOf = async (chosen: Filter): Promise<[Figures | undefined, Figures | undefined]> => {
    const query = {
      filter: chosen,
      keys: { inside },
      where: [`(${inside} OR ${around})`],

      fewGroups: true,
    };
    const rows = await context.rows<Figures>(timeStatsSql(context, query));
    return [rows.find((row) => !row.inside), rows.find((row) => row.inside)];
  };
  const [usual, during] = await figuresOf(filter);
  if (!usual || !during) return undefined;
  const because = (requests: string): string =>
    cause
      ? `${formatShare(cause.share)} of the ${requests} were ${PHRASES[cause.field]} ${cause.value}`
      : 'no single resource, server, client or agent stands out';

  if (anomaly.kind === 'error-burst') {
    const mostly = status && status.share > 0.5 ? `, ${status.share === 1 ? 'all' : 'mostly'} ${status.value}` : '';
    const { shareAround, shareInside } = affected;
    if (shareInside < shareAround * MIN_RISE) return undefined;
    const errors = anomaly.affected === 'is_error' ? 'errors' : '5xx errors';
    const rise = `${errors} rose from ${formatShare(shareAround)} to ${formatShare(shareInside)} of requests`;
    return `${rise} (${formatCount(during.count * shareInside)} errors${mostly}); ${because('errors')}`;
  }
  if (anomaly.kind === 'traffic-surge') {
    const rate = during.count / ((anomaly.to - anomaly.from) / 60_000);
    const perMinute = (value: number): string => (value < 10 ? value.toFixed(1) : formatCount(value));
    return `traffic rose from ${perMinute((rate * anomaly.expected) / anomaly.observed)} to ${perMinute(rate)} requests a minute; ${because('requests')}`;
  }

  const rise = (before: Figures | undefined, after: Figures | undefined, whose: string): string | undefined => {
    const measure = (['p95_ms', 'p50_ms'] as const).find(
      (key) => (after?.[key] ?? 0) >= Math.max(1, before?.[key] ?? Infinity) * MIN_RISE,
    );
    if (!measure) return undefined;
    return `${whose}${measure.slice(0, 3)} rose from ${formatDuration(before?.[measure] ?? 0)} to ${formatDuration(after?.[measure] ?? 0)}`;
  };
  const overall = rise(usual, during, '');
  if (overall || !cause) return overall && `${overall}; ${because('slow requests')}`;
  const [ownUsual, ownDuring] = await figuresOf(narrowed(filter, [equals(cause.field, cause.value)]));
  const own = rise(ownUsual ?? usual, ownDuring, 'their ');
  return own && `${because('slow requests')}; ${own}`;
}

/** "2024-03-01 14:10 to 14:30 UTC". */
export function describePeriod({ from, to }: Anomaly): string {
  const [start, end] = [from, to].map((time) => plainTime(time).slice(0, 16));
  return `${start} to ${end.startsWith(start.slice(0, 10)) ? end.slice(11) : end} UTC`;
}
