import { type Condition, equals } from '../../../common/protocol/filter';
import { type Baselines, shared } from './baselines';
import { findLongPolls } from './baselines/longPolls';
import { joinStrangers } from './baselines/strangers';
import { joinBaselineTimes } from './baselines/times';

const MIN_REQUESTS_OF_PORT_SCANNER = 10;

/**
 * A subquery of the waits that someone waited through, each with its route's baseline time. A port scanner that asks for
 * the home page and never reads the answer waited for nothing.
 */
export const realWaits = shared(async (baselines): Promise<string> => {
  const { context, tables } = baselines;
  const polls = await findLongPolls(baselines);
  const isPoll = polls.length > 0 ? `coalesce(${context.dialect.isOneOf('route', polls)}, false)` : 'false';
  return `(SELECT * FROM ${tables.waits} AS waits ${joinBaselineTimes(tables.baselineTimes)} ${joinStrangers(tables)}
  WHERE NOT held_open AND NOT ${isPoll} AND NOT coalesce(NOT is_clean AND NOT failed AND stranger_requests >= ${MIN_REQUESTS_OF_PORT_SCANNER}, false))`;
});

const hasHeldOpen = shared(async ({ context, tables }): Promise<boolean> => {
  return (await context.rows(`SELECT 1 AS found FROM ${tables.waits} AS waits WHERE held_open LIMIT 1`)).length > 0;
});

/** Leaves out the connections that are held open, where the logs have any. */
export const notHeldOpen = async (baselines: Baselines): Promise<Condition[]> => [
  ...((await hasHeldOpen(baselines)) ? [equals('held-open', false)] : []),
  ...(await findLongPolls(baselines)).map((route): Condition => ({ field: 'route', operator: '!=', value: route })),
];

export const tookAtLeast = (ms: number): Condition => ({ field: 'time_taken', operator: '>=', value: String(ms) });

/** The time of a download depends on its size and on the client's connection. */
const DOWNLOAD =
  '\\.(zip|7z|rar|gz|tar|exe|msi|dmg|iso|apk|cab|pdf|swf|xap|avi|mov|wmv|flv|mkv|ts|m4[av]|wav|docx?|xlsx?|pptx?|tiff?)$';

export const isDownloadSql = ({ context }: Baselines): string =>
  `coalesce(${context.dialect.matches('route', DOWNLOAD)}, false)`;
