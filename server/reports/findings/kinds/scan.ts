import { equals } from '../../../../common/protocol/filter';
import { MINUTE_MS } from '../../../../common/time';
import { counted } from '../../../../common/units';
import { CLIENT, isHomePageSql, isStaticSql, isUnaskedSql } from '../../../sql/meaning';
import { labelSql } from '../../fields';
import { fromRequests } from '../../where';
import { total } from '../../aggregates';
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
  /** What answered 200 to scanners and to hardly anyone else. */
  found: { resource: string; resources: number }[];
}

/** All probes in one finding: those of scanners, and those that many addresses send for the same few files. */
export const scan: Kind<undefined, Evidence> = {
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
        facts: undefined,
      },
    ];
  },

  async select(baselines, problem) {
    const { context } = baselines;
    const symptom = [equals('failure', 'probe')];
    const [worst] = await context.rows<
      Omit<Evidence, 'found'>
    >(`SELECT ${CLIENT} AS client, count(DISTINCT cs_uri_stem) AS paths
${fromRequests(context, filterFor(baselines, problem, symptom))} GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 1`);
    if (!worst) return undefined;
    const cause =
      worst.client !== null && worst.paths >= MIN_PATHS
        ? { field: clientField(baselines), values: [worst.client] }
        : undefined;
    return { cause, scope: [], symptom, evidence: { ...worst, found: await findServed(baselines) } };
  },

  harm: ({ count }) => scoreHarm('probed', count, 1),

  async explain(_, { evidence: { found } }) {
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

function findServed({ context, filter }: Baselines): Promise<Evidence['found']> {
  const { dialect } = context;
  const scanner = labelSql(context, 'scanner');
  const served = (...where: string[]): string => fromRequests(context, filter, 'sc_status IN (200, 206)', ...where);
  const isProbe = `${scanner} AND NOT ${isHomePageSql(dialect)} AND NOT ${isUnaskedSql(dialect)} AND NOT ${isStaticSql(dialect)}`;
  return context.rows(`SELECT resource, count(*) OVER () AS resources FROM (
  SELECT cs_uri_stem AS resource ${served(`cs_uri_stem IN (SELECT cs_uri_stem ${served(isProbe)})`)}
  GROUP BY 1 HAVING avg(CASE WHEN ${scanner} THEN 1 ELSE 0 END) > 0.5
) AS found ORDER BY resource LIMIT ${MAX_NAMED}`);
}
