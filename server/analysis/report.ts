import { createHash } from 'node:crypto';
import { readFile, stat, writeFile } from 'node:fs/promises';
import { Clock } from '../../common/clock';
import { Failure } from '../../common/failure';
import { typedFilter } from '../../common/filterSyntax';
import type { EngineParams } from '../../common/protocol/analysis';
import { type Catalog, SOURCES, type Work } from '../../common/protocol/catalog';
import type { Strays } from '../../common/protocol/declarations';
import type { Filter } from '../../common/protocol/filter';
import type { RowOf } from '../../common/protocol/reports';
import { type PageContent, reportPage } from '../../common/render/reportPage';
import { nameSite } from '../../common/siteNames';
import { counted } from '../../common/units';
import { writeSafely } from '../output/safeWrite';
import { chosenSources, isLogged, requestSources } from '../reports/context';
import type { Analysis } from './analysis';
import { summariseCatalog } from './coverage';
import { listErrorsByKind } from './errorsByKind';
import { Masker } from './masker';

type Params = EngineParams<'exportReport'>;

const ROWS = 10;
const MAX_SITES_NAMED = 4;
/** No report is this large, so a larger file need not be read to know that it is none. */
const MAX_REPORT_BYTES = 16 * 1024 * 1024;
/** The keys of `PageContent` whose text can come from a log. */
const LOG_TEXT = ['filter', 'detail', 'why', 'advice', 'resource', 'notes'];
const MASK_NOTE =
  'Addresses and user names are replaced by pseudonyms, such as 240.0.0.1 and user-1, and secrets by asterisks.';

/** The first line of a report. It shows later that the file is a report, and that nobody has changed it. */
const reportMark = (rest: string): string =>
  `<!doctype html><!-- Report of IIS Log; SHA-1 of the rest ${createHash('sha1').update(rest).digest('hex')} -->\n`;

async function isUnchangedReport(path: string): Promise<boolean> {
  if ((await stat(path)).size > MAX_REPORT_BYTES) return false;
  const text = await readFile(path, 'utf8');
  return text.startsWith(reportMark(text.slice(text.indexOf('\n') + 1)));
}

export function checkReportName(path: string): void {
  if (!/\.html?$/i.test(path)) throw new Failure(`Cannot write ${path}: the name of a report must end in .html.`);
}

/** Writes findings, totals, charts, errors and the slowest resources as one HTML page. */
export async function exportReport(analysis: Analysis, params: Params, work: Work): Promise<void> {
  checkReportName(params.path);
  const clock = new Clock(params.timeZone);
  const catalog = await analysis.use(work, async (context) => context.catalog);
  const surroundings = { ...catalog, cacheRoot: analysis.settings.cacheRoot, mayReplace: isUnchangedReport };
  await writeSafely(params.path, surroundings, async (draft) => {
    // The reports run only once the folder proves writable.
    await writeFile(draft, '', { flag: 'wx' });
    let content = await gatherContent(analysis, catalog, params, work);
    if (params.mask) {
      content = (await analysis.use(work, Masker.create)).maskResult(content, LOG_TEXT);
      content.notes.push(MASK_NOTE);
    }
    content.notes.push(`Written by IIS Log on ${clock.full(Date.now()).slice(0, 16)} ${clock.zone}.`);
    const page = `${reportPage(content, clock).source}\n`;
    await writeFile(draft, reportMark(page) + page);
  });
}

async function gatherContent(analysis: Analysis, catalog: Catalog, params: Params, work: Work): Promise<PageContent> {
  const { filter, timeZone, untilNow } = params;
  const findings = await analysis.report('findings', { filter, timeZone, untilNow }, work);
  const summary = await analysis.report('summary', { filter }, work);
  const totals = await analysis.report('totals', { filter }, work);
  const traffic = await analysis.report('traffic', { filter }, work);
  const latency = await analysis.report('latency', { filter }, work);
  const errors = await listErrorsByKind(analysis, { filter }, (_, { folded }) => (folded ? 0 : ROWS), work);
  const { notices: errorNotices } = await analysis.report('errors', { filter, page: { limit: 0 } }, work);
  const ranking = { filter, top: ROWS, by: 'route', notFound: 'hide' } as const;
  const slowest = await analysis.report('slowest', ranking, work);
  const costliest = await analysis.report('slowest', { ...ranking, top: ROWS / 2, sort: 'total' }, work);
  const rankingNotices = slowest.notices.map((text) => `Slowest resources: ${text}`);
  const { rows: siteRows } = await analysis.report('values', { filter, field: 'site' }, work);
  const sites = siteRows.flatMap(({ value }) => (value === null ? [] : nameSite(catalog.siteNames, value))).sort();
  // Stray dates do not stretch the period in the heading either.
  const { first, last } = (await analysis.report('summary', { filter: withoutStrays(filter, traffic.strays) }, work))
    .rows[0];
  const [from, to] = [filter.from ?? first, filter.to ?? last];
  const notices = [findings, summary, totals, traffic, latency].flatMap((result) => result.notices);
  return {
    sites: sites.length > MAX_SITES_NAMED ? [...sites.slice(0, MAX_SITES_NAMED), 'and others'] : sites,
    period: from && to ? { from, to } : undefined,
    filter: typedFilter(filter.conditions),
    findings: findings.rows,
    verdict: findings.verdict,
    totals: totals.rows[0],
    traffic,
    latency,
    errors,
    slowest: slowest.rows,
    costliest: costliest.rows,
    notes: [
      ...new Set([
        ...describeReading(catalog, filter, summary.rows[0]),
        ...notices,
        ...errorNotices,
        ...rankingNotices,
      ]),
    ],
  };
}

function withoutStrays(filter: Filter, strays: Strays[] = []): Filter {
  const edge = (end: 'from' | 'to'): string | undefined => strays.find(({ period }) => period[end])?.period[end];
  return { ...filter, from: edge('to') ?? filter.from, to: edge('from') ?? filter.to };
}

/** Folders are not named, because their names mean nothing to a reader elsewhere and may give away too much. */
function describeReading(catalog: Catalog, filter: Filter, { files, malformed }: RowOf<'summary'>): string[] {
  const { notices, warnings, leftOut } = summariseCatalog(catalog, '');
  const unread = [leftOut > 0 && counted(leftOut, 'other file'), malformed > 0 && counted(malformed, 'malformed line')];
  const chosen = chosenSources(catalog, filter);
  const others = requestSources(catalog).filter((source) => !chosen.includes(source));
  return [
    `Read ${counted(files, 'file')}.${unread.some(Boolean) ? ` Left out ${unread.filter(Boolean).join(' and ')}.` : ''}`,
    ...notices.map(({ text, files: count }) => `In ${counted(count, 'file')}: ${text}`),
    ...warnings,
    ...others.map((source) => `Not counted, because they may be of the same traffic: ${SOURCES[source]}.`),
    ...(isLogged({ catalog }, filter, 'weight') ? ['The telemetry is sampled, so its figures are estimates.'] : []),
  ];
}
