import { hasTable } from '../../../common/protocol/catalog';
import type { Filter } from '../../../common/protocol/filter';
import type { ReportArguments, ReportResult, RowOf } from '../../../common/protocol/reports';
import type { EventKind } from '../../../common/protocol/tables';
import { HOW_TO_GET_EVENTS } from '../../formats/meanings/advice';
import { type ReportContext, queryGroupedPage, queryPage, wholeTable } from '../context';
import { timeSql } from '../../sql/time';
import { EXCEPTION_KEY, IS_REJECTION, LATEST_REASON, selectLatest, withoutNumbers } from './exceptions';
import { type Owner, passesSiteConditions, readOwners } from './owners';

const MOST_HARMFUL_FIRST: EventKind[] = [
  'pool-disabled',
  'failed-start',
  'crash',
  'hang',
  'exception',
  'recycle',
  'deployment',
  'idle-stop',
  'stopped',
  'started',
];

const IS_NOISE = `(kind = 'other' OR is_kudu IS TRUE OR ${IS_REJECTION})`;

/** Equal for like events. */
export const GROUP_KEY = `md5(concat_ws(chr(31), kind, is_kudu IS TRUE, site, app_pool,
  coalesce(${EXCEPTION_KEY}, concat_ws(' ', provider, event_id, level, CASE WHEN kind <> 'other' THEN ${withoutNumbers('summary')} END))))`;

/** `FROM server_events WHERE …` for a filter's period and sites. */
export const fromEvents = (context: ReportContext, filter: Filter, ...further: string[]): Promise<string> =>
  fromRecords(context, 'server_events', filter, ...further);

export async function fromRecords(
  context: ReportContext,
  table: 'server_events' | 'request_traces',
  filter: Filter,
  ...further: string[]
): Promise<string> {
  const terms = [
    ...(filter.from ? [`timestamp >= ${timeSql(filter.from)}`] : []),
    ...(filter.to ? [`timestamp < ${timeSql(filter.to)}`] : []),
    ...further,
  ];
  if (filter.conditions.some(({ field }) => field === 'site')) {
    const owners = await readOwners(context, filter);
    const all = await context.remembered<Owner>(`SELECT DISTINCT file, site, app_pool FROM ${table}`);
    const isOwner = (owner: Owner): string =>
      Object.entries(owner)
        .map(
          ([column, value]) =>
            `${column} IS NOT DISTINCT FROM ${value === null ? 'NULL' : context.dialect.text(value)}`,
        )
        .join(' AND ');
    const passing = all.filter((owner) => passesSiteConditions(context, owners, filter, owner));
    terms.push(`(${['false', ...passing.map(isOwner)].join(' OR ')})`);
  }
  return `FROM ${table}${terms.length > 0 ? `\nWHERE ${terms.join('\n  AND ')}` : ''}`;
}

export async function events(
  context: ReportContext,
  { filter, page, isNoise }: ReportArguments<'events'>,
): Promise<ReportResult<'events'>> {
  const { siteNames } = context.catalog;
  if (!hasTable(context.catalog, 'server_events')) {
    const missing = `The Application event log is not among these files. ${HOW_TO_GET_EVENTS.Application}`;
    return { ...wholeTable<RowOf<'events'>>([], '', [missing]), noiseCount: 0, siteNames };
  }
  const chosen = isNoise === undefined ? [] : [isNoise ? IS_NOISE : `NOT ${IS_NOISE}`];
  const select = `SELECT ${selectLatest(['kind', 'level', 'provider', 'event_id', 'site', 'app_pool', 'line'])},
  count(*) AS count, min(timestamp) AS first, max(timestamp) AS last, ${LATEST_REASON},
  CASE WHEN min(lower(resource)) = max(lower(resource)) THEN min(resource) END AS resource, group_key, bool_or(is_noise) AS is_noise, min(harm_rank) AS harm_rank
FROM (
  SELECT *, ${GROUP_KEY} AS group_key, ${IS_NOISE} AS is_noise,
    2 * list_position(['${MOST_HARMFUL_FIRST.join("', '")}'], kind) + CAST(exception IS NULL AND event_id IN (1007, 1010) AS INTEGER) AS harm_rank
  ${await fromEvents(context, filter, ...chosen)}
) GROUP BY group_key`;
  const order = ['is_noise', 'harm_rank', '-count', '-last', 'group_key'];
  const table = await queryGroupedPage<RowOf<'events'>>(context, select, order, page);
  const ignored = filter.conditions.some(({ field }) => field !== 'site');
  const notices = ignored ? ['Of the filter, only the period and the site apply to events.'] : [];
  const [{ noiseCount }] = await context.rows<{ noiseCount: number }>(
    `SELECT count(*) AS "noiseCount" ${await fromEvents(context, filter, IS_NOISE)}`,
  );
  return { ...table, notices, noiseCount, siteNames };
}

export async function eventsOfGroup(
  context: ReportContext,
  { filter, group, page }: ReportArguments<'eventsOfGroup'>,
): Promise<ReportResult<'eventsOfGroup'>> {
  const from = await fromEvents(context, filter, `${GROUP_KEY} = ${context.dialect.text(group)}`);
  const select = `SELECT timestamp, provider, event_id, summary, resource, client, computer, file, line, record ${from}`;
  return queryPage(context, select, ['-timestamp', 'file', '-record'], page);
}
