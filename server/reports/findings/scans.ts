import { equals } from '../../../common/protocol/filter';
import { counted } from '../../../common/units';
import { CLIENT } from '../../sql/meaning';
import { COUNT } from '../context';
import { labelSql } from '../fields';
import { fromRequests } from '../where';
import { clientField } from './cause';
import { minuteText, spanOfRequests } from './evidence';
import { type Incident, harmOf } from './incident';
import type { Subject } from './subject';

interface Scanner {
  client: string;
  paths: number;
  found: number;
  requests: number;
  first: string;
  last: string;
  scanners: number;
  all_requests: number;
  all_first: string;
  all_last: string;
}

/** One finding for all scanners, which names the one that tried most. */
export async function scanOf(subject: Subject): Promise<Incident[]> {
  const { context, filter } = subject;
  const [largest] =
    await context.rows<Scanner>(`SELECT *, count(*) OVER () AS scanners, CAST(sum(requests) OVER () AS BIGINT) AS all_requests,
  min(first) OVER () AS all_first, max(last) OVER () AS all_last
FROM (
  SELECT ${CLIENT} AS client, count(DISTINCT cs_uri_stem) AS paths, count(DISTINCT CASE WHEN sc_status < 300 THEN cs_uri_stem END) AS found,
    ${COUNT} AS requests, min(timestamp) AS first, max(timestamp) AS last
  ${fromRequests(context, filter, labelSql(context, 'scanner'), 'timestamp IS NOT NULL')}
  GROUP BY 1
) AS scanners ORDER BY paths DESC, client LIMIT 1`);
  if (!largest) return [];
  const { client, paths, found, scanners, all_requests } = largest;
  const [first, last] = [largest.first, largest.last].map((time) => minuteText(Date.parse(time)).slice(0, 10));
  const tried = `tried ${counted(paths, 'path')} ${first === last ? `on ${first}` : `from ${first} to ${last}`}, ${found === 0 ? 'all in vain' : `and found ${found}`}`;
  return [
    {
      kind: 'scan',
      ...spanOfRequests(largest.all_first, largest.all_last),
      site: null,
      cause: { field: clientField(subject), value: client },
      conditions: [equals('scanner', true)],
      detail:
        scanners === 1
          ? `a scanner, ${client}, ${tried}`
          : `${counted(scanners, 'scanner')} sent ${counted(all_requests, 'request')}. The largest, ${client}, ${tried}`,
      harm: harmOf('probed', all_requests, 1),
    },
  ];
}
