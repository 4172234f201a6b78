import { equals } from '../../../../common/protocol/filter';
import { MINUTE_MS } from '../../../../common/time';
import { counted } from '../../../../common/units';
import { CLIENT, isHomePageSql, isStaticSql, isUnaskedSql } from '../../../sql/meaning';
import { quickClientSql } from '../../context';
import { fromRequests } from '../../where';
import { aggregateFiltered, countWhere, total } from '../../aggregates';
import type { Baselines } from '../baselines';
import { hasLabelSql } from '../baselines/clients';
import { clientField } from '../cause';
import { scoreHarm } from '../harm';
import type { Kind } from '../kind';
import { filterFor } from '../measure';
import { formatList } from '../wording';

const MIN_PROBES = 20;
/** A client that tried fewer paths is not worth naming. */
const MIN_PATHS = 10;
const MAX_NAMED = 5;

interface Evidence {
  /** The client that tried most paths. */
  client: string | null;
  paths: number;
}

/** What answered 200 to scanners and to hardly anyone else. */
type Served = { resource: string; resources: number }[];

/** All probes in one finding: those of scanners, and those that many addresses send for the same few files. */
export const scan: Kind<Served, Evidence> = {
  id: 'scan',
  title: 'Scanners',
  category: 'scan',

  async detect(baselines) {
    const [{ probes, first_ms, last_ms }] = await baselines.context.rows<
      Record<'probes' | 'first_ms' | 'last_ms', number>
    >(
      `SELECT ${total('requests')} AS probes, min(minute_ms) AS first_ms, max(minute_ms) AS last_ms FROM ${baselines.tables.errors} AS errors
WHERE failure = 'probe' OR failure <> 'server' AND ${await hasLabelSql(baselines, 'scanner')}`,
    );
    if (probes < MIN_PROBES) return [];
    return [
      {
        site: null,
        from: first_ms,
        to: last_ms + MINUTE_MS,
        harm: scoreHarm('probed', probes, 1),
        isStanding: true,
        facts: await findServed(baselines),
      },
    ];
  },

  async select(baselines, problem) {
    const { context } = baselines;
    const symptom = [equals('failure', 'probe')];
    const probes = filterFor(baselines, problem, symptom);
    const [worst] = await context.rowsDuring<Evidence>(
      probes,
      `SELECT ${CLIENT} AS client, count(DISTINCT cs_uri_stem) AS paths
${fromRequests(context, probes)} GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 1`,
    );
    if (!worst) return undefined;
    const cause =
      worst.client !== null && worst.paths >= MIN_PATHS
        ? { field: clientField(baselines), values: [worst.client] }
        : undefined;
    return { cause, scope: [], symptom, evidence: worst };
  },

  harm: ({ count }) => scoreHarm('probed', count, 1),

  async explain(_, { problem }) {
    const found = problem.anomalies[0].facts;
    if (found.length === 0)
      return {
        why: ['The scanners got 200 only for what other visitors ask for too.'],
        advice: 'Every public site is scanned, so nothing needs to be done.',
      };
    const more = found[0].resources - found.length;
    const names = [...found.map(({ resource }) => resource), ...(more > 0 ? [counted(more, 'other resource')] : [])];
    return {
      why: [`The site answered 200 to probes for ${formatList(names)}.`],
      advice: 'Check that these are meant to be public.',
    };
  },

  describe({ count, clients, cause, evidence }) {
    const probes = `${counted(count, 'request')} that looked for weak spots and failed`;
    if (clients <= 1) return `${cause ? `a scanner, ${cause.values[0]},` : 'a scanner'} sent ${probes}`;
    const worst = cause ? `. The most active one, ${cause.values[0]}, tried ${counted(evidence.paths, 'path')}` : '';
    return `${counted(clients, 'client')} sent ${probes}${worst}`;
  },
};

/** Each step narrows the next, and most scanners get nothing, so that the requests are seldom read. */
async function findServed(baselines: Baselines): Promise<Served> {
  const { context, filter, tables } = baselines;
  const { dialect } = context;
  const listDistinct = async (column: string, from: string): Promise<string[]> =>
    (await context.rows<{ value: string }>(`SELECT DISTINCT ${column} AS value FROM ${from} ORDER BY 1`)).map(
      ({ value }) => value,
    );
  const served = (...where: string[]): string => fromRequests(context, filter, 'sc_status IN (200, 206)', ...where);

  const scanners = await listDistinct(
    'client',
    `${tables.clients} AS clients WHERE visit_bits IS NOT NULL AND ${await hasLabelSql(baselines, 'scanner')}`,
  );
  if (scanners.length === 0) return [];
  const isScanner = dialect.isOneOf(quickClientSql(context), scanners);
  const ofScanners = await aggregateFiltered(
    context,
    filter,
    'servedToScanners',
    `SELECT DISTINCT cs_uri_stem ${served(isScanner)}`,
  );
  const probed = await listDistinct(
    'cs_uri_stem',
    `${ofScanners} AS served WHERE cs_uri_stem IS NOT NULL AND NOT ${isHomePageSql(dialect)} AND NOT ${isUnaskedSql(dialect)} AND NOT ${isStaticSql(dialect)}`,
  );
  if (probed.length === 0) return [];
  const ofAll = await aggregateFiltered(
    context,
    filter,
    'servedProbes',
    `SELECT cs_uri_stem AS resource, count(*) AS entries, ${countWhere(isScanner, '1')} AS of_scanners
${served(dialect.isOneOf('cs_uri_stem', probed))} GROUP BY 1`,
  );
  return context.rows(`SELECT resource, count(*) OVER () AS resources FROM ${ofAll} AS served
GROUP BY resource HAVING sum(of_scanners) * 2 > sum(entries) ORDER BY resource LIMIT ${MAX_NAMED}`);
}
