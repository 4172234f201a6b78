import { describeAgent } from '../../formats/meanings/agents';
import { CLIENT } from '../../sql/meaning';
import { isForwarded, isLogged } from '../context';
import { fieldSql } from '../fields';
import type { Cause } from './incident';
import type { Subject } from './subject';

/** The requests of one value of a field, in an incident's period and around it. Each has a number for how badly it went. */
export interface Tally extends Cause {
  inside: number;
  around: number;
  bad_inside: number;
  bad_around: number;
  /** Of those inside, the ones that were hit. */
  hit: number;
}

export interface Tallies {
  all: Tally;
  /** The worst values of each field that is logged. */
  values: Tally[];
}

export interface Comparison {
  /** Conditions on all requests to compare, and on those in the incident's period. */
  where: string[];
  inside: string;
  /** A number that is higher the worse a request went. */
  badness: string;
  hit: string;
}

/** Each with the columns of which it needs one, and its words. Of two that explain equally well, the earlier is named. */
const SUSPECTS: Record<string, { columns: string[]; words: string }> = {
  server: { columns: ['s_ip', 's_computername'], words: 'on server' },
  resource: { columns: ['cs_uri_stem'], words: 'for' },
  client: { columns: ['c_ip'], words: 'from client' },
  route: { columns: ['cs_uri_stem'], words: 'for' },
  agent: { columns: ['cs_user_agent'], words: 'from' },
  s_computername: { columns: ['s_computername'], words: 'on server' },
  country: { columns: ['country'], words: 'from' },
};
const VALUES_PER_FIELD = 6;
/** A later suspect must explain this much better than an earlier one. */
const MARGIN = 1.1;
const MIN_SHARE_OF_RISE = 0.6;
/** How many times more the value's requests must have changed than the rest. */
const MIN_CONTRAST = 3;

/** "from Googlebot", "on server 10.0.0.2". */
export function describeCause({ field, value }: Cause): string {
  const name = field === 'agent' ? (describeAgent(value)?.name ?? value) : value;
  return `${SUSPECTS[field === 'forwarded' ? 'client' : field].words} ${name}`;
}

/** The filter field whose values are those of `CLIENT`. */
export function clientField({ context }: Subject): string {
  return isForwarded(context) ? 'forwarded' : 'client';
}

export const isClient = ({ field }: Cause): boolean => field === 'client' || field === 'forwarded';

export async function tally(subject: Subject, { where, inside, badness, hit }: Comparison): Promise<Tallies> {
  const { context, filter } = subject;
  const own: Record<string, string | undefined> = { route: 'route', client: CLIENT, country: 'country' };
  const fields = Object.keys(SUSPECTS).filter((field) =>
    SUSPECTS[field].columns.some((column) => isLogged(context, filter, column)),
  );
  const total = (sql: string, condition: string): string =>
    `round(CAST(sum(CASE WHEN ${condition} THEN ${sql} ELSE 0 END) AS DOUBLE), 3)`;
  const of = (
    field: string,
    sql: string,
  ): string => `(SELECT '${field === 'client' ? clientField(subject) : field}' AS field, ${sql} AS value,
  ${total('weight', 'inside')} AS inside, ${total('weight', 'NOT inside')} AS around, ${total('weight', 'inside AND hit')} AS hit,
  ${total('badness * weight', 'inside')} AS bad_inside, ${total('badness * weight', 'NOT inside')} AS bad_around
FROM compared WHERE ${sql} IS NOT NULL GROUP BY 2 ORDER BY 5 DESC, 2 LIMIT ${VALUES_PER_FIELD})`;
  const rows = await context.rows<Tally>(`WITH compared AS (
SELECT ${fields.map((field, index) => `${own[field] ?? fieldSql(context, field).sql} AS suspect${index}, `).join('')}'all' AS anything,
  weight, ${inside} AS inside, ${badness} AS badness, ${hit} AS hit
${subject.from(...where)})
${[of('', 'anything'), ...fields.map((field, index) => of(field, `suspect${index}`))].join(' UNION ALL ')}`);
  const order = (field: string): number => fields.indexOf(field === 'forwarded' ? 'client' : field);
  const [all, ...values] = rows.sort(
    (a, b) => order(a.field) - order(b.field) || b.hit - a.hit || (a.value < b.value ? -1 : 1),
  );
  return { all, values };
}

/** All but one value's requests. */
export function restOf(all: Tally, one: Tally): Tally {
  const minus = (key: 'inside' | 'around' | 'bad_inside' | 'bad_around' | 'hit'): number => all[key] - one[key];
  return {
    ...all,
    inside: minus('inside'),
    around: minus('around'),
    bad_inside: minus('bad_inside'),
    bad_around: minus('bad_around'),
    hit: minus('hit'),
  };
}

/**
 * The value whose requests account for most of a change, while the rest changed far less.
 * `changeOf` says how much a group changed for each of its requests in the period.
 */
export function causeAmong({ all, values }: Tallies, changeOf: (group: Tally) => number): Tally | undefined {
  let best: { contrast: number; cause?: Tally } = { contrast: 0 };
  for (const value of values) {
    const rest = restOf(all, value);
    // Where a value is all there was, nothing shows that the others were spared.
    if (rest.inside < Math.max(3, all.inside / 50) && all.around - value.around < value.around) continue;
    const [own, others] = [changeOf(value), rest.inside > 0 ? changeOf(rest) : 0];
    const explained = own * value.inside;
    if (own <= 0 || own < MIN_CONTRAST * others || explained < MIN_SHARE_OF_RISE * (explained + others * rest.inside))
      continue;
    const contrast = ((own - others) ** 2 * value.inside * Math.max(1, rest.inside)) / all.inside;
    if (contrast > best.contrast * MARGIN) best = { contrast, cause: value };
  }
  return best.cause;
}

/** How much worse a group's requests went than around. With few of those, all requests around stand in. */
export function worsening(all: Tally): (group: Tally) => number {
  const prior = 10;
  const usual = all.around > 0 ? all.bad_around / all.around : 0;
  return (group) => group.bad_inside / group.inside - (group.bad_around + prior * usual) / (group.around + prior);
}
