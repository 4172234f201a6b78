import type { Filter } from '../../common/protocol/filter';
import { CLIENT } from '../sql/meaning';
import { type FieldSql, type ReportContext, chosenSources } from './context';
import { distinctValues } from './labelling';

/** Fields that come from a library and not from SQL. Each distinct agent or address is looked up once, into a view. */

export const LOOKUPS = ['agent_names', 'address_countries'] as const;
export type Lookup = (typeof LOOKUPS)[number];

export function agentPartSql(part: 'browser' | 'os'): FieldSql {
  return {
    sql: `(SELECT max(${part}) FROM agent_names WHERE agent = cs_user_agent)`,
    type: 'text',
    lookupKeys: ['cs_user_agent'],
  };
}

const lacksCountry = (columns: string[] = []): boolean => columns.includes('c_ip') && !columns.includes('country');

export function countrySql({ catalog }: Pick<ReportContext, 'catalog'>): FieldSql {
  if (!Object.values(catalog.logged).some(lacksCountry)) return { sql: 'country', type: 'text' };
  return {
    sql: `coalesce(country, (SELECT max(country_name) FROM address_countries WHERE address = ${CLIENT}))`,
    type: 'text',
    lookupKeys: ['country', 'forwarded_for', 'c_ip'],
  };
}

/** Names the source of the countries, if they do not come from the records themselves. */
export async function countryNotices({ catalog, remembered }: ReportContext, filter: Filter): Promise<string[]> {
  if (!chosenSources(catalog, filter).some((source) => lacksCountry(catalog.logged[source]))) return [];
  const [{ date }] = await remembered<{ date: string }>('SELECT max(as_of) AS date FROM address_countries');
  return [
    `Each country is where the address was registered in ${date}, according to the Number Resource Organization (nro.net).`,
  ];
}

interface Context extends Pick<ReportContext, 'dialect' | 'run'> {
  /** A file that the build puts beside the programs. */
  fileOf(name: string): URL;
}

/** The SQL of each view. The libraries load only when one is needed. */
export const LOOKUP_VIEWS: Record<Lookup, (context: Context) => Promise<string>> = {
  async agent_names(context) {
    const { namesOfAgent } = await import('../formats/meanings/agents');
    const rows = (await distinctValues(context, 'cs_user_agent')).map((agent) => ({ agent, ...namesOfAgent(agent) }));
    return context.dialect.tableOf(['agent', 'browser', 'os'], rows);
  },
  async address_countries(context) {
    const countries = new (await import('../sources/countries')).Countries(context.fileOf('countries.mmdb'));
    const rows = (await distinctValues(context, CLIENT)).map((address) => ({
      address,
      country_name: countries.of(address),
    }));
    const known = context.dialect.tableOf(
      ['address', 'country_name'],
      rows.filter((row) => row.country_name),
    );
    return `SELECT *, ${context.dialect.text(countries.date)} AS as_of FROM (${known}) AS known`;
  },
};
