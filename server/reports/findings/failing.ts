import { equals } from '../../../common/protocol/filter';
import { HOUR_MS } from '../../../common/time';
import { counted, formatCount } from '../../../common/units';
import { HTTPERR } from '../../formats/producers';
import { isUnaskedSql } from '../../sql/meaning';
import { bucketNumberSql } from '../buckets';
import { isLogged } from '../context';
import { labelSql } from '../fields';
import { type Referer, referersOf } from '../referers';
import {
  type Reach,
  audienceOf,
  commonestError,
  conditionsOf,
  during,
  minuteText,
  reachSql,
  spanOfRequests,
} from './evidence';
import { type Incident, harmOf } from './incident';
import { SERVED, type Subject, narrowedTo, onSite, weightOf } from './subject';

const MIN_FAILURES = 10;
/** "Keeps failing" means in several different hours, or on every one of this many requests. */
const MIN_HOURS = 3;
const MIN_FAILURES_IN_SHORT_LOGS = 30;
/** A server fault in one request of five is bad enough. */
const MIN_FAULT_SHARE = 0.2;
/** A missing resource must be missed by people, or by a monitor, or be linked to. */
const MIN_PEOPLE = 5;
const MIN_LINKED = 3;
const MIN_SHARE_BY_PEOPLE = 0.5;
/** What scanners ask for this often is a probe, also when others ask. */
const MAX_SHARE_BY_SCANNERS = 0.2;
/** Of each sort. Errors has them all. */
const LISTED = 3;

interface Group extends Reach {
  name: string | null;
  first: string;
  last: string;
}

/** What keeps failing, apart from the incidents that are `told` already. */
export async function failingIn(subject: Subject, told: Incident[]): Promise<Incident[]> {
  const untold = told.map((incident) => `NOT (${onSite(subject, incident.site)} AND ${during(incident)})`);
  return [...(await faulty(subject, untold)), ...(await missing(subject)), ...(await rejected(subject, untold))];
}

function groupsOf<Row>(
  subject: Subject,
  columns: string,
  keys: string,
  where: string[],
  having: string,
): Promise<(Group & Row)[]> {
  const { context, site } = subject;
  return context.rows(`SELECT * FROM (
  SELECT ${site} AS name, ${columns}, ${reachSql(subject)}, min(timestamp) AS first, max(timestamp) AS last,
    count(DISTINCT ${bucketNumberSql(context, HOUR_MS)}) AS hours
  ${subject.from(...where)}
  GROUP BY 1, ${keys}
) AS failures
WHERE requests >= ${MIN_FAILURES} AND ${having}
ORDER BY requests * (people + 1) DESC, 1, ${keys} LIMIT ${LISTED}`);
}

const KEEPS_ON = `(hours >= ${MIN_HOURS} OR requests >= ${MIN_FAILURES_IN_SHORT_LOGS})`;
const fromClients = ({ clients }: Reach): string => (clients > 0 ? ` from ${counted(clients, 'client')}` : '');
const linkText = (link: Referer | undefined): string =>
  link
    ? `. ${counted(link.referred, 'of them names', 'of them name')} the page that links to it, most often ${link.referer}`
    : '';

function incidentOf(group: Group, rest: Pick<Incident, 'cause' | 'conditions' | 'detail' | 'harm'>): Incident {
  return { kind: 'failing', ...spanOfRequests(group.first, group.last), site: group.name, ...rest };
}

/** By route, since /orders/1 and /orders/2 fail for one reason. */
async function faulty(subject: Subject, untold: string[]): Promise<Incident[]> {
  const { context, is } = subject;
  const groups = await groupsOf<{ route: string; resource: string; resources: number; asked: number }>(
    subject,
    'route, min(cs_uri_stem) AS resource, count(DISTINCT cs_uri_stem) AS resources, CAST(max(route_requests) AS BIGINT) AS asked',
    '2',
    [is.faults, SERVED, 'route IS NOT NULL', `NOT ${labelSql(context, 'scanner')}`, ...untold],
    `${KEEPS_ON} AND requests >= ${MIN_FAULT_SHARE} * asked`,
  );
  const incidents: Incident[] = [];
  for (const group of groups) {
    const cause =
      group.resources > 1 ? { field: 'route', value: group.route } : { field: 'resource', value: group.resource };
    const conditions = [equals(cause.field, cause.value), equals('failure', 'server')];
    const own = narrowedTo(subject, conditions);
    const how = await commonestError(own, onSite(subject, group.name), ...untold);
    const links = await referersOf(context, own.filter, "'all'", ['all']);
    const share = group.requests === group.asked ? 'each' : formatCount(group.requests);
    const detail = `${cause.value} failed on ${share} of ${counted(group.asked, 'request')}${fromClients(group)}. ${how}${linkText(links.get('all'))}`;
    incidents.push(
      incidentOf(group, { cause, conditions, detail, harm: harmOf('faulty', group.requests, audienceOf(group)) }),
    );
  }
  return incidents;
}

async function missing(subject: Subject): Promise<Incident[]> {
  const { context, filter, is } = subject;
  const share = (condition: string): string => `${weightOf(condition)} / sum(weight)`;
  // Scanners name the address that they try, or its site, as the page that they come from.
  const isLinked = `${is.person} AND cs_referer IS NOT NULL AND NOT contains(cs_referer, cs_uri_stem)`;
  const groups = await groupsOf<{ resource: string; last_success: string | null }>(
    subject,
    `cs_uri_stem AS resource, max(last_success) AS last_success, ${share(is.person)} AS by_people, ${weightOf(isLinked)} AS linked,
    ${share(labelSql(context, 'scanner'))} AS by_scanners, ${share(labelSql(context, 'monitor'))} AS by_monitors`,
    '2',
    [
      'sc_status IN (404, 410)',
      'is_error',
      'coalesce(timestamp > last_success, true)',
      'cs_uri_stem IS NOT NULL',
      `NOT ${isUnaskedSql(context.dialect)}`,
    ],
    `${KEEPS_ON} AND by_scanners <= ${MAX_SHARE_BY_SCANNERS}
  AND (linked >= ${MIN_LINKED} OR by_monitors >= ${MIN_SHARE_BY_PEOPLE} OR people >= ${MIN_PEOPLE} AND by_people >= ${MIN_SHARE_BY_PEOPLE})`,
  );
  const links = await referersOf(
    context,
    filter,
    'cs_uri_stem',
    groups.map(({ resource }) => resource),
  );
  return groups.map((group) => {
    const { resource, requests, last_success } = group;
    const since = last_success ? `; it last worked at ${minuteText(Date.parse(last_success))} UTC` : '';
    return incidentOf(group, {
      cause: { field: 'resource', value: resource },
      conditions: [equals('resource', resource), equals('status', 404), equals('status', 410)],
      detail: `${resource} was not found on each of ${counted(requests, 'request')}${fromClients(group)}${since}${linkText(links.get(resource))}`,
      harm: harmOf('broken', requests, audienceOf(group)),
    });
  });
}

/** HTTPERR logs no success to compare with, so its failures go by their status, or else their reason. */
async function rejected(subject: Subject, untold: string[]): Promise<Incident[]> {
  if (!isLogged(subject.context, subject.filter, 's_reason')) return [];
  const groups = await groupsOf<{ status: number | null; reason: string | null }>(
    subject,
    'sc_status AS status, CASE WHEN sc_status IS NULL THEN s_reason END AS reason',
    '2, 3',
    [subject.is.faults, `NOT ${SERVED}`, ...untold],
    'coalesce(CAST(status AS STRING), reason) IS NOT NULL',
  );
  const incidents: Incident[] = [];
  for (const group of groups) {
    const { status, reason, requests } = group;
    const cause = reason === null ? { field: 'status', value: String(status) } : { field: 's_reason', value: reason };
    const conditions = [
      equals('producer', HTTPERR.id),
      equals('status', status),
      ...(reason === null ? [] : conditionsOf(cause)),
    ];
    const how = await commonestError(narrowedTo(subject, conditions), onSite(subject, group.name), ...untold);
    const detail = `HTTP.sys logged ${counted(requests, 'failed request')}${fromClients(group)}. ${how}`;
    incidents.push(incidentOf(group, { cause, conditions, detail, harm: harmOf('faulty', requests, group.clients) }));
  }
  return incidents;
}
