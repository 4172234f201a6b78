import { printable } from '../../common/plainText';
import { type Condition, PAIR_COLUMNS, equals, narrowed, parsePairField } from '../../common/protocol/filter';
import type { ReportResult, RowOf } from '../../common/protocol/reports';
import { formatBytes } from '../../common/units';
import type { App } from '../app';
import { type Child, h } from '../dom';
import { type Part, type View, createPart, plainPart } from '../part';
import { barColumn } from '../widgets/columns';
import { emptyState } from '../widgets/messages';
import { type Column, table } from '../widgets/table';
import { type Field, textField } from '../widgets/toolkit';
import { trafficPart } from './sharedParts';

interface Ranking {
  id: string;
  title: string;
  /** The heading of its values. */
  label: string;
  field: string;
  /** The ranking is left out unless one of these columns is logged. */
  needs: string[];
  conditions: Condition[];
  /** Says what the conditions leave out. */
  note?: string;
  sort?: 'bytes';
}

const ROWS = 10;
const present = (field: string): Condition => ({ field, operator: '!=', value: null });
const AGENT = ['cs_user_agent'];
const OF_PEOPLE = {
  needs: AGENT,
  conditions: [equals('bot', false), equals('monitor', false), present('agent')],
  note: 'Bots and monitors are not counted.',
};

const RANKINGS: Ranking[] = [
  {
    id: 'pages',
    title: 'Pages',
    label: 'Page',
    field: 'resource',
    needs: ['cs_uri_stem'],
    conditions: [equals('static', false), equals('error', false), equals('monitor', false)],
    note: 'Static files, errors and monitors are not counted.',
  },
  {
    id: 'bandwidth',
    title: 'Bandwidth',
    label: 'Resource',
    field: 'resource',
    needs: ['sc_bytes'],
    conditions: [present('sc_bytes')],
    note: 'Only requests whose size is logged are counted.',
    sort: 'bytes',
  },
  {
    id: 'referrers',
    title: 'Referring sites',
    label: 'Site',
    field: 'referrer-host',
    needs: ['cs_referer'],
    conditions: [present('referrer-host')],
  },
  { id: 'browsers', title: 'Browsers', label: 'Browser', field: 'browser', ...OF_PEOPLE },
  { id: 'systems', title: 'Systems', label: 'System', field: 'os', ...OF_PEOPLE },
  {
    id: 'crawlers',
    title: 'Crawlers and other bots',
    label: 'Bot',
    field: 'browser',
    needs: AGENT,
    conditions: [equals('bot', true)],
  },
  {
    id: 'users',
    title: 'Users',
    label: 'User',
    field: 'user',
    needs: ['cs_username', 'user_id'],
    conditions: [present('user')],
  },
  {
    id: 'hosts',
    title: 'Hosts',
    label: 'Host',
    field: 'cs_host',
    needs: ['cs_host'],
    conditions: [present('cs_host')],
  },
  {
    id: 'tls',
    title: 'TLS protocols',
    label: 'Protocol',
    field: 'crypt_protocol',
    needs: ['crypt_protocol'],
    conditions: [present('crypt_protocol')],
  },
  {
    id: 'countries',
    title: 'Countries',
    label: 'Country',
    field: 'country',
    needs: ['country', 'c_ip'],
    conditions: [],
  },
];

function rankingTable(app: App, ranking: Ranking, rows: RowOf<'top'>[], note = ranking.note): Child {
  const { id, title, label, field, conditions, sort } = ranking;
  const hint = note && h('p', { class: 'hint' }, note);
  if (rows.length === 0) return [emptyState('There are none in these requests.'), hint];
  const valueCell = ({ value }: RowOf<'top'>): Child =>
    value === null ? h('span', { class: 'muted' }, 'Unknown') : printable(value);
  const requests: Column<RowOf<'top'>> = { key: 'count', label: 'Requests', kind: 'number' };
  const columns: Column<RowOf<'top'>>[] = [
    { key: 'value', label, kind: 'text', field, cell: valueCell },
    sort ? { key: sort, label: 'Sent', kind: 'number', cell: ({ bytes }) => formatBytes(bytes ?? 0) } : requests,
    barColumn(rows, sort ?? 'count'),
  ];
  if (sort) columns.push(requests);
  else if (rows.some(({ errors }) => errors > 0)) columns.push({ key: 'errors', label: 'Errors', kind: 'number' });
  // Once a value is chosen, the condition that the field has a value is redundant.
  const kept = conditions.filter((condition) => condition.field !== field);
  return [
    table(app, {
      id,
      label: title,
      columns: columns.map((column) => ({ ...column, unsortable: true })),
      rows,
      open: { hint: 'Lists its requests', run: ({ value }) => app.showRequests([...kept, equals(field, value)]) },
    }),
    hint,
  ];
}

function rankingPart(app: App, ranking: Ranking): Part {
  const { id, title, field, conditions, sort } = ranking;
  const params = { filter: narrowed(app.filter, conditions), field, sort, top: ROWS };
  return createPart(app, 'top', params, {
    id,
    title,
    width: 'half',
    render: ({ rows }) => rankingTable(app, ranking, rows),
  });
}

/** A host counts as the site's own if it is the referer of at least this share of the static files. */
const OWN_SHARE = 0.05;

async function ownHosts(app: App, signal: AbortSignal): Promise<string[]> {
  const { source } = app.filter;
  const commonest = async (field: string, ...conditions: Condition[]): Promise<RowOf<'top'>[]> =>
    (await app.call('top', { filter: { source, conditions: [present(field), ...conditions] }, field }, signal)).rows;
  const [embedding, served] = await Promise.all([
    commonest('referrer-host', equals('static', true)),
    app.isLogged('cs_host') ? commonest('cs_host') : [],
  ]);
  const total = embedding.reduce((sum, { count }) => sum + count, 0);
  const hosts = [...embedding.filter(({ count }) => count >= OWN_SHARE * total), ...served];
  return [...new Set(hosts.map(({ value }) => (value ?? '').toLowerCase().replace(/:\d+$/, '')))];
}

function referrersPart(app: App, ranking: Ranking): Part {
  const part: Part<ReportResult<'top'> & { own: string[] }> = {
    ...rankingPart(app, ranking),
    async load(signal) {
      const own = await ownHosts(app, signal);
      const others = own.map((value): Condition => ({ field: ranking.field, operator: '!=', value }));
      const result = await app.call(
        'top',
        { filter: narrowed(app.filter, [...ranking.conditions, ...others]), field: ranking.field, top: ROWS },
        signal,
      );
      return { ...result, own };
    },
    render: ({ rows, own }) =>
      rankingTable(
        app,
        ranking,
        rows,
        own.length > 0 ? `The site's own host names are left out: ${printable(own.join(', '))}.` : undefined,
      ),
  };
  return part;
}

/** Ranks the values of a query parameter or a cookie that the user names. A bare name is a query parameter. */
function pairPart(app: App): Part {
  const { pairField: field } = app.options;
  const choose = (event: Event): void => {
    const name = (event.target as Field).value.trim();
    app.adjust({ pairField: name === '' ? undefined : parsePairField(name) ? name : `query.${name}` });
  };
  const frame = {
    id: 'pair',
    title: 'A query parameter or cookie',
    width: 'half',
    controls: () => textField('Name', field ?? '', { placeholder: 'query.DeviceId', onchange: choose }),
  } as const;
  if (!field)
    return plainPart({
      ...frame,
      render: () => emptyState('Type a name, such as query.DeviceId or cookie.theme, to rank its values.'),
    });
  const ranking = { ...frame, label: field, field, needs: [], conditions: [present(field)] };
  return { ...rankingPart(app, ranking), ...frame };
}

export const traffic: View = (app, clock) => [
  trafficPart(app, clock, 'Requests over time', []),
  ...RANKINGS.filter(({ needs }) => needs.some((column) => app.isLogged(column))).map((ranking) =>
    (ranking.id === 'referrers' ? referrersPart : rankingPart)(app, ranking),
  ),
  ...(Object.values(PAIR_COLUMNS).some((column) => app.isLogged(column)) ? [pairPart(app)] : []),
];
