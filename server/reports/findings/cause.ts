import { type Condition, equals } from '../../../common/protocol/filter';
import { groupBy, sum } from '../../../common/statistics';
import { MINUTE_MS } from '../../../common/time';
import { describeAgent } from '../../formats/meanings/agents';
import { COUNT, isForwarded, isLogged } from '../context';
import { fieldSql } from '../fields';
import { conditionsSql, fromRequests } from '../where';
import { countWhere, startSql, total } from '../aggregates';
import type { Baselines } from './baselines';
import type { Cause, Problem } from './kind';
import { filterFor, visitorSql } from './measure';
import { formatList } from './wording';

interface Suspect {
  /** It is looked at if one of these columns is logged. */
  columns: string[];
  words: string;
  maxValues: number;
  /** It describes who asked, and not what answered. */
  isVisitor?: true;
}

const SUSPECTS: Record<string, Suspect> = {
  route: { columns: ['cs_uri_stem'], words: 'for', maxValues: 3 },
  resource: { columns: ['cs_uri_stem'], words: 'for', maxValues: 1 },
  server: { columns: ['s_ip', 's_computername'], words: 'on server', maxValues: 3 },
  s_computername: { columns: ['s_computername'], words: 'on server', maxValues: 3 },
  client: { columns: ['c_ip'], words: 'from client', maxValues: 1, isVisitor: true },
  agent: { columns: ['cs_user_agent'], words: 'from', maxValues: 1, isVisitor: true },
  country: { columns: ['country'], words: 'from', maxValues: 1, isVisitor: true },
};

/** A cause has this share of the hits, and its requests were hit this many times as often as the others. */
const MIN_SHARE_OF_HITS = 0.85;
const MIN_CONTRAST = 5;
/** Had the other requests fared like the cause's, at least this many of them would have been hit. */
const MIN_SPARED = 10;
const MIN_SPARED_VISITS = 20;

interface Group {
  field: string;
  value: string;
  requests: number;
  hits: number;
  /** Of `requests`, those that asked for a route in a minute in which that route had hits. */
  exposed: number;
  clients: number;
  hit_clients: number;
  /** The resource, if all its requests were for one. */
  resource: string | null;
}

export interface Attribution {
  /** The most useful of `causes`. */
  cause?: Cause;
  causes: Cause[];
  scope: Condition[];
  /** How the hits fell on the clients in the scope. */
  clients: { all: number; hit: number; worst?: string; shareOfWorst: number };
}

export const clientField = ({ context }: Baselines): string => (isForwarded(context) ? 'forwarded' : 'client');

export const isPage = ({ field }: Pick<Cause, 'field'>): boolean => field === 'route' || field === 'resource';

export const toConditions = ({ field, values }: Cause): Condition[] => values.map((value) => equals(field, value));

/** " for /a and /b on server 10.0.0.2". */
export function describeCauses(causes: Cause[]): string {
  const describe = ({ field, values }: Cause): string => {
    const names = field === 'agent' ? values.map((agent) => describeAgent(agent)?.name ?? agent) : values;
    return ` ${SUSPECTS[field === 'forwarded' ? 'client' : field].words} ${formatList(names)}`;
  };
  return causes.map(describe).join('');
}

/** Finds the pages that a problem was confined to, and the servers or visitors; there may be none of either. */
export async function attribute(baselines: Baselines, problem: Problem, symptom: Condition[]): Promise<Attribution> {
  const routes = [...new Set(problem.anomalies.map(({ route }) => route))];
  const known = routes.every((route) => route !== undefined) && routes.length <= SUSPECTS.route.maxValues ? routes : [];
  const read = (scope: Condition[]): Promise<Map<string, Group[]>> => readGroups(baselines, problem, scope, symptom);

  let groups = await read(known.map((route) => equals('route', route)));
  const pages = known.length > 0 ? groups.get('route')?.filter(({ hits }) => hits > 0) : findCause(groups, 'route');
  if (pages && known.length === 0) groups = await read(pages.map(({ value }) => equals('route', value)));
  const page = pages?.length ? nameResources(findCause(groups, 'resource') ?? pages) : undefined;

  const [field, found] =
    Object.keys(SUSPECTS)
      .filter((name) => !isPage({ field: name }))
      .map((name) => [name, findCause(groups, name)] as const)
      .find(([, values]) => values) ?? [];
  const other = field &&
    found && {
      field: field === 'client' ? clientField(baselines) : field,
      values: found.map(({ value }) => value),
    };
  const causes = [page, other].flatMap((cause) => cause || []);
  const [all] = groups.get('all') ?? [];
  const [worst] = groups.get('client') ?? [];
  return {
    cause: other && !SUSPECTS[field].isVisitor ? other : causes[0],
    causes,
    scope: causes.flatMap(toConditions),
    clients: {
      all: all?.clients ?? 0,
      hit: all?.hit_clients ?? 0,
      worst: worst?.value,
      shareOfWorst: worst ? worst.hits / Math.max(1, all.hits) : 0,
    },
  };
}

/** Routes as a cause, by what the aggregates know of their resources. */
export async function nameRoutes({ context, tables }: Baselines, routes: string[]): Promise<Cause> {
  const pages = await context.rows<Pick<Group, 'value' | 'resource'>>(
    `SELECT route AS value, CASE WHEN min(resource) = max(resource) THEN min(resource) END AS resource
FROM ${tables.routeHours} AS hours WHERE ${context.dialect.isOneOf('route', routes)} GROUP BY 1`,
  );
  return nameResources(pages.sort((a, b) => routes.indexOf(a.value) - routes.indexOf(b.value)));
}

/** A route goes by the name of its resource if it has only one, as that is how the site spells it. */
function nameResources(pages: Pick<Group, 'value' | 'resource'>[]): Cause {
  const resources = pages.flatMap(({ resource }) => resource ?? []);
  return resources.length === pages.length
    ? { field: 'resource', values: resources }
    : { field: 'route', values: pages.map(({ value }) => value) };
}

/** The fewest values of a field that had nearly all the hits, while enough other requests were spared. */
function findCause(groups: Map<string, Group[]>, field: string): Group[] | undefined {
  const [all] = groups.get('all') ?? [];
  const values = groups.get(field) ?? [];
  const { maxValues, isVisitor } = SUSPECTS[field];
  const shareOfHits = (length: number): number => sum(values.slice(0, length), ({ hits }) => hits) / all.hits;
  const length = values.slice(0, maxValues).findIndex((_, index) => shareOfHits(index + 1) >= MIN_SHARE_OF_HITS) + 1;
  if (length === 0) return undefined;
  const chosen = values.slice(0, length);
  // Others who asked for something else, or at another moment, do not show that a visitor was to blame.
  const countRequests = (group: Group): number => (isVisitor ? group.exposed : group.requests);
  const [hits, requests] = [sum(chosen, (group) => group.hits), sum(chosen, countRequests)];
  const expected = ((countRequests(all) - requests) * hits) / requests;
  const isSpared = expected >= Math.max(isVisitor ? MIN_SPARED_VISITS : MIN_SPARED, MIN_CONTRAST * (all.hits - hits));
  return isSpared ? chosen : undefined;
}

/** The worst values of each field, and under `all` the totals. */
async function readGroups(
  baselines: Baselines,
  problem: Problem,
  scope: Condition[],
  symptom: Condition[],
): Promise<Map<string, Group[]>> {
  const { context } = baselines;
  const filter = filterFor(baselines, problem, scope);
  const fields = Object.keys(SUSPECTS).filter((field) =>
    SUSPECTS[field].columns.some((column) => isLogged(context, filter, column)),
  );
  const valueSql = (field: string): string =>
    field === 'country' ? field : fieldSql(context, field === 'client' ? clientField(baselines) : field).sql;
  const isHit = conditionsSql(context, filter, symptom);
  const cell = `${valueSql('route')} AS own_route, ${startSql(context, MINUTE_MS)} AS minute_ms`;
  // A route's resources are counted with it, which shows whether it has only one.
  const sets = [
    fields.filter((field) => isPage({ field })),
    ...fields.filter((field) => !isPage({ field })).map((field) => [field]),
  ]
    .filter((set) => set.length > 0)
    .map((set) => `(${set.map((field) => `by_${field}`).join(', ')}), `);
  const sums = ['requests', 'hits', 'exposed'].map((column) => `${total(column)} AS ${column}`).join(', ');
  const select = (field: string): string => `(SELECT '${field}', by_${field} AS value, ${sums}, 0, 0,
  ${isPage({ field }) ? 'CASE WHEN min(by_resource) = max(by_resource) THEN min(by_resource) END' : 'NULL'}
FROM counted WHERE by_${field} IS NOT NULL GROUP BY 2 ORDER BY 4 DESC, 2 LIMIT ${SUSPECTS[field].maxValues})`;
  // Grouping sets count by every field at once, so that the requests are never held in memory.
  const rows = await context.rowsDuring<Group>(
    filter,
    `WITH counted AS (
  SELECT ${fields.map((field) => `by_${field}, `).join('')}visitor, grouping(visitor) = 0 AS is_by_visitor, max(is_hit) AS has_hits,
    ${COUNT} AS requests, ${countWhere('is_hit')} AS hits, ${countWhere('is_exposed')} AS exposed
  FROM (
    SELECT ${fields.map((field) => `${valueSql(field)} AS by_${field}, `).join('')}${visitorSql(baselines)} AS visitor, weight, ${cell}, coalesce(${isHit}, false) AS is_hit
    ${fromRequests(context, filter)}
  ) AS judged
  LEFT JOIN (SELECT DISTINCT ${cell}, true AS is_exposed ${fromRequests(context, filter, isHit)}) AS cells USING (own_route, minute_ms)
  GROUP BY GROUPING SETS (${sets.join('')}(visitor))
)
SELECT 'all' AS field, 'all' AS value, ${sums}, count(visitor) AS clients, count(CASE WHEN has_hits THEN visitor END) AS hit_clients, NULL AS resource
FROM counted WHERE is_by_visitor HAVING count(*) > 0
${fields.map((field) => `UNION ALL ${select(field)}`).join('\n')}`,
  );
  rows.sort((a, b) => b.hits - a.hits || (a.value < b.value ? -1 : 1));
  return groupBy(rows, ({ field }) => field);
}
