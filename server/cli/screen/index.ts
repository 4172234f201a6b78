import { FAILURE_HEADINGS } from '../../../common/failureKinds';
import type { SchemaRow } from '../../../common/protocol/analysis';
import { BUCKETS, type Grouping, type Verdict } from '../../../common/protocol/declarations';
import { type Condition, narrowed } from '../../../common/protocol/filter';
import type { Answer, Asked } from '../../../common/protocol/questions';
import type { RowOf } from '../../../common/protocol/reports';
import { rowObjects } from '../../../common/resultSet';
import { type SiteNames, nameSite } from '../../../common/siteNames';
import { groupBy } from '../../../common/statistics';
import { describeLength } from '../../../common/typedValues';
import { counted } from '../../../common/units';
import { fetchResult, fetchRows, listColumns, streamResult } from '../../analysis/commandResults';
import { listErrorsByKind } from '../../analysis/errorsByKind';
import { remarkOn } from '../remarks';
import type { Run } from '../run';
import { formatHeatMap, formatHistogram, formatTraffic } from './charts';
import { formatErrors } from './errors';
import { formatEvents } from './events';
import { formatFindings } from './findings';
import { formatAllRows, formatFirstRows } from './rows';
import { type Screen, joinParagraphs } from './screen';

/** Shows each command's result to a person: it fits the width and about two screens, and counts what it leaves out. */

export interface Showing extends Run {
  screen: Screen;
  /** The paths and flags that select and read the logs, each flag with its value. */
  logWords: string[][];
  printLines(lines: string[]): Promise<void>;
}

type View = (showing: Showing, asked: Asked) => Promise<string[]>;

const [SERVER_FAULT_ROWS, OTHER_ERROR_ROWS] = [10, 6];
/** A user who limits the rows of a query wants to see them all. */
const HAS_LIMIT = /\b(?:limit|top)\s+\d/i;

const withValues = (asked: Asked, values: Asked['values']): Asked => ({
  ...asked,
  values: { ...asked.values, ...values },
});
const isOnFailure = ({ field, operator }: Condition): boolean => /^failure$/i.test(field) && operator === '=';

async function fetch({ analysis, work }: Showing, asked: Asked, maxRows = Infinity): Promise<Answer> {
  const result = await fetchRows(analysis, asked, maxRows, work);
  remarkOn(result);
  return result;
}

/** Any result as a table. If all its rows are wanted, they are printed as they come. */
async function showRows(showing: Showing, asked: Asked): Promise<string[]> {
  const { analysis, screen, work } = showing;
  const isQuery = asked.name === 'query';
  if (!screen.showsAll && asked.values.top === undefined && !(isQuery && HAS_LIMIT.test(String(asked.values.sql)))) {
    const result = await fetch(showing, asked, screen.maxLines);
    const columns = isQuery ? result.columns : listColumns(asked, false);
    return formatFirstRows(screen, asked, { ...result, columns }, false);
  }
  await streamResult(analysis, asked, work, async (result) => {
    remarkOn(result);
    const parts = formatAllRows(screen, asked, result.sets, isQuery ? undefined : listColumns(asked, false));
    for await (const lines of parts) await showing.printLines(lines);
  });
  return [];
}

/** A ranking of sites gives their names. */
const showRanking: View = async (showing, asked) => {
  const { screen } = showing;
  const result = await fetch(showing, screen.showsAll ? withValues(asked, { top: 2 ** 31 }) : asked);
  const names = result.about.siteNames as SiteNames | undefined;
  const rows = result.rows.map(([value, ...rest]) => [
    typeof value === 'string' ? nameSite(names, value) : value,
    ...rest,
  ]);
  return formatFirstRows(screen, asked, { ...result, rows }, true);
};

const showErrors: View = async (showing, asked) => {
  const { analysis, screen, work } = showing;
  const { filter, values } = asked;
  if (values.top !== undefined) return showRows(showing, asked);
  await fetch(showing, asked, 0);
  const isOneKind = filter.conditions.some(isOnFailure);
  const kinds = await listErrorsByKind(
    analysis,
    { filter, by: values.by as Grouping },
    (kind, { folded }) => {
      if (screen.showsAll) return undefined;
      if (isOneKind) return Math.floor((screen.maxLines - 8) / filter.conditions.filter(isOnFailure).length);
      return folded ? 0 : kind === 'server' ? SERVER_FAULT_ROWS : OTHER_ERROR_ROWS;
    },
    work,
  );
  const { rows } = await analysis.report('summary', { filter }, work);
  return formatErrors(screen, kinds, rows[0].requests, isOneKind);
};

/** Percentiles cannot be added up, so longer buckets take another query. */
const showLatency: View = async (showing, asked) => {
  const { analysis, screen, work } = showing;
  if (asked.values.bucket === 'minute-of-hour') return showRows(showing, withValues(asked, { top: 60 }));
  if (asked.values.bucket !== 'auto' || screen.showsAll) return showRows(showing, asked);
  const { rows, bucketMs } = await analysis.report('traffic', { filter: asked.filter }, work);
  const fits = (length: number): boolean =>
    length >= bucketMs && groupBy(rows, (row) => Math.floor(Date.parse(row.bucket) / length)).size <= screen.maxLines;
  const bucket = Object.entries(BUCKETS).find(([, length]) => fits(length))?.[0] ?? '1d';
  const lines = await showRows(showing, withValues(asked, { bucket }));
  return rows.length > 0
    ? [
        ...lines,
        ...screen.note(
          `Each row is ${describeLength(BUCKETS[bucket as keyof typeof BUCKETS])}. To choose another length, add --bucket.`,
        ),
      ]
    : lines;
};

/** Scanners try other paths every day, so their errors would drown the new ones that matter. */
const showComparison: View = async (showing, asked) => {
  const { analysis, screen, work } = showing;
  const { verdict } = (await fetchResult(analysis, asked, 0, work)).about as { verdict: Verdict };
  await showing.printLines([...screen.paragraph(verdict.text, '', verdict.isHealthy ? 'green' : 'bold'), '']);
  if (asked.values.show !== 'errors' || screen.showsAll || asked.filter.conditions.some(isOnFailure))
    return showRows(showing, asked);
  const folded = Object.entries(FAILURE_HEADINGS).filter(([, heading]) => heading.folded);
  const others = folded.map(([value]): Condition => ({ field: 'failure', operator: '!=', value }));
  const count = async (conditions: Condition[]): Promise<number> =>
    (await fetchRows(analysis, { ...asked, filter: narrowed(asked.filter, conditions) }, 0, work)).total ?? 0;
  const leftOut = (await count([])) - (await count(others));
  const lines = await showRows(showing, { ...asked, filter: narrowed(asked.filter, others) });
  const note = `Not shown: ${counted(leftOut, 'row')} of scanners' probes, handshakes and files such as favicon.ico. To list them, add --all.`;
  return leftOut > 0 ? [...lines, ...screen.note(note)] : lines;
};

const showSchema: View = async (showing, asked) => {
  const { screen } = showing;
  if (asked.values.table !== undefined || screen.showsAll)
    return showRows(showing, withValues(asked, { top: 2 ** 31 }));
  const tables = [...groupBy(rowObjects<SchemaRow>(await fetch(showing, asked)), ({ table }) => table)];
  const paragraphs = tables.map(([table, columns]) => {
    const names = columns.map(({ column }) => column).filter((name) => !name.includes('.'));
    return [screen.paint(table, 'bold'), ...screen.paragraph(names.join(', '), '  ')];
  });
  return joinParagraphs([
    paragraphs.flat(),
    screen.note('For the types and nested columns of a table, add --table NAME.'),
  ]);
};

/** Draws a report that has rows, and otherwise says that it has none. */
const chart =
  <Row>(draw: (screen: Screen, rows: Row[], about: { bucketMs: number; edges: number[] }) => string[]): View =>
  async (showing, asked) => {
    const result = await fetch(showing, asked);
    if (result.rows.length === 0) return formatFirstRows(showing.screen, asked, result, false);
    return draw(showing.screen, rowObjects(result), result.about as { bucketMs: number; edges: number[] });
  };

const VIEWS: Record<string, View | undefined> = {
  async findings(showing, asked) {
    const result = await fetch(showing, asked);
    return formatFindings(showing.screen, rowObjects(result), showing.logWords, result.about.verdict as Verdict);
  },
  events: async (showing, asked) =>
    formatEvents(showing.screen, rowObjects(await fetch(showing, asked)), showing.catalog.siteNames),
  errors: showErrors,
  slowest: (showing, asked) => showRanking(showing, withValues(asked, { notFound: asked.values.notFound ?? 'hide' })),
  top: showRanking,
  latency: showLatency,
  compare: showComparison,
  schema: showSchema,
  traffic: chart<RowOf<'traffic'>>((screen, rows, { bucketMs }) => formatTraffic(screen, rows, bucketMs)),
  histogram: chart(formatHistogram),
  'heat-map': chart<RowOf<'heatMap'>>((screen, rows, { bucketMs, edges }) =>
    formatHeatMap(screen, rows, bucketMs, edges),
  ),
};

export async function show(showing: Showing, asked: Asked): Promise<void> {
  await showing.printLines(await (VIEWS[asked.name] ?? showRows)(showing, asked));
}
