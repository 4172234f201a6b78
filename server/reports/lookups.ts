import type { Filter } from '../../common/protocol/filter';
import type { Countries } from '../sources/countries';
import { CLIENT } from '../sql/meaning';
import { type FieldSql, type ReportContext, chosenSources, quickClientSql } from './context';

/** Fields that come from a library and not from SQL. Each distinct agent or address is looked up once, into a view. */

export const LOOKUPS = ['agent_names', 'address_countries'] as const;
export type Lookup = (typeof LOOKUPS)[number];

type Context = Pick<ReportContext, 'dialect' | 'run' | 'fileOf'>;

export interface LookupField extends FieldSql {
  /** The same lookup without the view, for a report that can apply it to its own rows. */
  lookup?: {
    /** The SQL of the agent or address. */
    key: string;
    /** The SQL of the value, where a record may have its own. */
    logged?: string;
    /** The libraries load only when one is needed. */
    open(context: Context): Promise<(key: string) => string | undefined>;
  };
}

const loadAgents = (): Promise<typeof import('../formats/meanings/agents')> => import('../formats/meanings/agents');

async function openCountries({ fileOf }: Context): Promise<Countries> {
  return (await import('../sources/countries')).openCountries(fileOf('countries.mmdb'));
}

export function agentPartSql(part: 'browser' | 'os'): LookupField {
  return {
    sql: `(SELECT max(${part}) FROM agent_names WHERE agent = cs_user_agent)`,
    type: 'text',
    lookup: {
      key: 'cs_user_agent',
      async open() {
        const findNames = (await loadAgents()).newAgentNamer();
        return (agent) => findNames(agent)[part];
      },
    },
  };
}

const lacksCountry = (columns: string[] = []): boolean => columns.includes('c_ip') && !columns.includes('country');

export function countrySql(context: Pick<ReportContext, 'catalog'>): LookupField {
  if (!Object.values(context.catalog.logged).some(lacksCountry)) return { sql: 'country', type: 'text' };
  return {
    sql: `coalesce(country, (SELECT max(country_name) FROM address_countries WHERE address = ${CLIENT}))`,
    type: 'text',
    lookup: {
      key: quickClientSql(context),
      logged: 'country',
      async open(opened) {
        const countries = await openCountries(opened);
        return (address) => countries.of(address);
      },
    },
  };
}

/** Names the source of the countries, if they do not come from the records themselves. */
export async function countryNotices(context: ReportContext, filter: Filter): Promise<string[]> {
  const { catalog } = context;
  if (!chosenSources(catalog, filter).some((source) => lacksCountry(catalog.logged[source]))) return [];
  const { date } = await openCountries(context);
  return [
    `Each country is where the address was registered in ${date}, according to the Number Resource Organization (nro.net).`,
  ];
}

async function mapDistinct<Row>({ run }: Context, sql: string, toRows: (value: string) => Row[]): Promise<Row[]> {
  const mapped: Row[] = [];
  for await (const { rows } of run(`SELECT DISTINCT ${sql} FROM requests WHERE ${sql} IS NOT NULL`))
    mapped.push(...rows.flatMap(([value]) => toRows(value as string)));
  return mapped;
}

/** The SQL of each view. */
export const LOOKUP_VIEWS: Record<Lookup, (context: Context) => Promise<string>> = {
  async agent_names(context) {
    const findNames = (await loadAgents()).newAgentNamer();
    const rows = await mapDistinct(context, 'cs_user_agent', (agent) => [{ agent, ...findNames(agent) }]);
    return context.dialect.tableOf(['agent', 'browser', 'os'], rows);
  },
  async address_countries(context) {
    const countries = await openCountries(context);
    const rows = await mapDistinct(context, CLIENT, (address) => {
      const name = countries.of(address);
      return name ? [{ address, country_name: name }] : [];
    });
    const known = context.dialect.tableOf(['address', 'country_name'], rows);
    return `SELECT *, ${context.dialect.text(countries.date)} AS as_of FROM (${known}) AS known`;
  },
};
