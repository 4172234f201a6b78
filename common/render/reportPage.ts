import type { Clock } from '../clock';
import type { FailureHeading } from '../failureKinds';
import { truncate } from '../plainText';
import { FINDINGS_SHOWN, type FindingCategory, type Verdict } from '../protocol/declarations';
import type { ReportResult, RowOf } from '../protocol/reports';
import { maxBy, sum } from '../statistics';
import { MINUTE_MS } from '../time';
import { describeLength } from '../typedValues';
import { capitalise, counted, formatBytes, formatCount, formatDuration, formatShare } from '../units';
import { type Drawing, latencyDrawing, trafficDrawing } from './drawing';
import { Markup, element } from './markup';
import { buildStatusLegend } from './statusLegend';
import { svgChart } from './svgChart';

/** All that the page shows. Text from the logs is already masked, if it is to be. */
export interface PageContent {
  /** The names of the sites, if they are known. */
  sites: string[];
  period?: { from: string; to: string };
  /** The conditions as they are typed. */
  filter: string;
  findings: RowOf<'findings'>[];
  verdict?: Verdict;
  totals: RowOf<'totals'>;
  traffic: Pick<ReportResult<'traffic'>, 'rows' | 'bucketMs'>;
  latency: Pick<ReportResult<'latency'>, 'rows' | 'bucketMs'>;
  errors: (FailureHeading & { count: number; rows: RowOf<'errors'>[]; total: number })[];
  /** The resources by mean, and by total time taken. */
  slowest: RowOf<'slowest'>[];
  costliest: RowOf<'slowest'>[];
  /** What was read, assumed and left out. */
  notes: string[];
}

// Mail clients drop style sheets and know no flexible layout, so the page is made of tables with inline styles.
const FONT = 'font-family:Segoe UI,system-ui,Helvetica,Arial,sans-serif';
const [INK, MUTED, RULE, RED, AMBER, GREEN] = ['#1f2328', '#59636e', '#d8dee4', '#c62828', '#b26a00', '#2e7d32'];
const BREAKS = 'overflow-wrap:anywhere;word-break:break-word';
const STYLE_SHEET = `@page{margin:14mm}
@media print{body>div{padding:0!important;zoom:.85}}
@media (max-width:560px){.totals td{display:inline-block;box-sizing:border-box;width:33%!important;height:84px}}
svg{display:block;width:100%;height:auto}
h2,h3{break-after:avoid}
.whole,tr{break-inside:avoid}`;
const CATEGORY_COLOURS: Record<FindingCategory, string> = {
  outage: RED,
  errors: RED,
  attack: RED,
  broken: AMBER,
  slow: AMBER,
  traffic: AMBER,
  scan: MUTED,
};
const MAX_RESOURCE_LENGTH = 160;

type Content = Parameters<typeof element>[2];

const styled = (tag: string, style: string, ...content: Content[]): Markup => element(tag, { style }, ...content);
const paragraph = (...content: Content[]): Markup => styled('p', `margin:4px 0;${BREAKS}`, ...content);
const note = (...content: Content[]): Markup =>
  styled('p', `margin:4px 0;font-size:13px;color:${MUTED};${BREAKS}`, ...content);
const heading = (text: string): Markup =>
  styled('h2', `margin:28px 0 10px;padding-bottom:4px;font-size:18px;border-bottom:1px solid ${RULE}`, text);
const duration = (ms: number | null): string => (ms === null ? '–' : formatDuration(ms));
const toMinute = (time: string, round: (value: number) => number): number =>
  round(Date.parse(time) / MINUTE_MS) * MINUTE_MS;
const shortResource = (resource: string | null): string => truncate(resource ?? '–', MAX_RESOURCE_LENGTH);

/** Figures and labels take the room that they need, and the text gets the rest. */
type PageColumn = [heading: string, kind: 'figure' | 'label' | 'text'];

function table(columns: PageColumn[], rows: string[][]): Markup {
  const cell = (tag: string, text: string, index: number, style: string): Markup => {
    const [, kind] = columns[index];
    const box = `padding:4px 8px;border-bottom:1px solid ${RULE};${kind === 'text' ? BREAKS : 'width:1%'}`;
    return element(tag, { align: kind === 'figure' ? 'right' : 'left', style: box + style }, text);
  };
  const headings = columns.map(([text], index) => cell('th', text, index, `;color:${MUTED};font-weight:600`));
  const body = rows.map((texts) =>
    element(
      'tr',
      { valign: 'top' },
      texts.map((text, index) => cell('td', text, index, columns[index][1] === 'text' ? '' : ';white-space:nowrap')),
    ),
  );
  return element(
    'table',
    { width: '100%', style: 'border-collapse:collapse;font-size:13px' },
    element('thead', {}, element('tr', { valign: 'bottom' }, headings)),
    element('tbody', {}, body),
  );
}

const subsection = (title: string, ...content: Content[]): Markup =>
  element(
    'div',
    { class: 'whole', style: 'margin-bottom:16px' },
    styled('h3', 'margin:0 0 2px;font-size:15px', title),
    ...content,
  );

const callout = (colour: string, ...content: Content[]): Markup =>
  element(
    'div',
    { class: 'whole', style: `margin:0 0 14px;padding:2px 0 2px 12px;border-left:4px solid ${colour}` },
    ...content,
  );

function totalsSection({ requests, errors, p50_ms, p95_ms, clients, bytes }: RowOf<'totals'>): Markup {
  const tiles = [
    ['Requests', formatCount(requests), ''],
    ['Error rate', requests > 0 ? formatShare(errors / requests) : '–', counted(errors, 'error')],
    ['p50', duration(p50_ms), p50_ms === null ? 'not logged' : 'half are faster'],
    ['p95', duration(p95_ms), p95_ms === null ? 'not logged' : '1 in 20 is slower'],
    ['Clients', formatCount(clients), ''],
    ['Sent', bytes === null ? '–' : formatBytes(bytes), bytes === null ? 'not logged' : ''],
  ].map(([label, value, remark]) =>
    styled(
      'td',
      `width:16%;padding:8px 10px;border:1px solid ${RULE};vertical-align:top;font-size:12px;color:${MUTED}`,
      element('div', {}, label),
      styled('div', `font-size:20px;font-weight:600;color:${INK}`, value),
      element('div', {}, remark),
    ),
  );
  const style = 'margin-top:18px;border-collapse:collapse';
  return element('table', { class: 'totals', role: 'presentation', width: '100%', style }, element('tr', {}, tiles));
}

function findingsSection({ findings, verdict }: PageContent, clock: Clock): Content {
  const labelled = (label: string, text: string | null): Content =>
    text ? paragraph(element('strong', {}, `${label}: `), text) : undefined;
  const inFull = findings.slice(0, FINDINGS_SHOWN).map((finding, index) => {
    const { title, category, start, end, detail, why, advice, filter } = finding;
    const sameAdvice = findings.findIndex((other) => other.advice === advice);
    return callout(
      CATEGORY_COLOURS[category],
      styled(
        'h3',
        'margin:0;font-size:15px',
        `${index + 1}. ${title} `,
        styled(
          'span',
          `margin-left:6px;font-size:13px;font-weight:400;color:${MUTED}`,
          clock.labelledPeriod(start, end),
        ),
      ),
      paragraph(`${capitalise(detail)}.`),
      labelled('Why', why),
      labelled('Next', advice && sameAdvice < index ? `As for finding ${sameAdvice + 1}.` : advice),
      filter && note('Filter: ', styled('code', 'font-family:Consolas,Menlo,monospace;font-size:12px', filter)),
    );
  });
  const lesser = findings.length - inFull.length;
  return [
    heading('Findings'),
    verdict && callout(verdict.isHealthy ? GREEN : AMBER, paragraph(verdict.text)),
    inFull,
    lesser > 0 && note(`${counted(lesser, 'lesser finding is', 'lesser findings are')} listed at the end.`),
  ];
}

function lesserFindingsSection({ findings }: PageContent, clock: Clock): Content {
  const lesser = findings
    .slice(FINDINGS_SHOWN)
    .map(({ title, start, end, detail, why }, index) =>
      styled(
        'p',
        `margin:0 0 8px;font-size:13px;${BREAKS}`,
        element('strong', {}, `${FINDINGS_SHOWN + index + 1}. ${title}`),
        `, ${clock.labelledPeriod(start, end)}. ${capitalise(detail)}. `,
        styled('span', `color:${MUTED}`, why ?? ''),
      ),
    );
  return lesser.length > 0 && [heading('Lesser findings'), lesser];
}

/** Some mail clients show no SVG, so the caption stands by itself. Outlook would print the labels, so it skips them. */
function chart(title: string, drawing: Drawing, caption: string, clock: Clock): Markup {
  const picture = [new Markup('<!--[if !mso]><!-->'), svgChart(drawing, clock), new Markup('<!--<![endif]-->')];
  const figure = element('div', { role: 'img', 'aria-label': drawing.label, style: 'overflow-x:auto' }, picture);
  return element('div', { class: 'whole' }, heading(title), note(caption), figure);
}

function chartsSection({ traffic, latency }: PageContent, clock: Clock): Content {
  const { rows, bucketMs } = latency;
  if (traffic.rows.length === 0 || rows.length === 0) return undefined;
  const length = describeLength(bucketMs).replace('1 day', 'day');
  const when = ({ bucket }: RowOf<'latency'>): string => `from ${clock.short(bucket)} ${clock.zone}`;
  const [busiest, slowest] = [maxBy(rows, ({ count }) => count), maxBy(rows, ({ p95_ms }) => p95_ms ?? -1)];
  return [
    chart(
      'Traffic',
      trafficDrawing(traffic.rows, traffic.bucketMs),
      `Requests per ${length}, by status. The peak was ${counted(busiest.count, 'request')}, ${when(busiest)}.`,
      clock,
    ),
    slowest.p95_ms !== null &&
      chart(
        'Latency',
        latencyDrawing(rows, bucketMs),
        `Time taken per ${length}. The highest p95 was ${formatDuration(slowest.p95_ms)}, over ${counted(slowest.count, 'request')} ${when(slowest)}.`,
        clock,
      ),
  ];
}

function errorsSection({ errors }: PageContent, clock: Clock): Content {
  const kinds = errors.map(({ title, folded, count, rows, total }) => {
    if (folded) return note(element('strong', {}, `${title}: ${formatCount(count)}`), ` (${folded}).`);
    const { label, entries } = buildStatusLegend(rows);
    const columns: PageColumn[] = [
      ['Count', 'figure'],
      ['Status', 'label'],
      ['Resource', 'text'],
      [`Last (${clock.zone})`, 'label'],
    ];
    const cells = rows.map((row) => [
      formatCount(row.count),
      label(row),
      shortResource(row.resource),
      row.last === null ? '–' : clock.full(row.last).slice(0, 16),
    ]);
    const rest = count - sum(rows, (row) => row.count);
    return subsection(
      `${title}: ${formatCount(count)}`,
      table(columns, cells),
      entries.map(([status, meaning]) => note(element('strong', {}, status), ` ${meaning}.`)),
      total > rows.length &&
        note(`Not listed: ${counted(total - rows.length, 'more row')}, with ${counted(rest, 'error')}.`),
    );
  });
  return [heading('Errors'), kinds.length > 0 ? kinds : paragraph('No error was logged.')];
}

function slowestSection({ slowest, costliest }: PageContent): Content {
  const figures = ['Requests', 'Mean', 'p95', 'Total'].map((text): PageColumn => [text, 'figure']);
  const ranking = (title: string, rows: RowOf<'slowest'>[]): Markup => {
    const cells = rows.map(({ resource, count, mean_ms, p95_ms, total_ms }) => [
      shortResource(resource),
      formatCount(count),
      ...[mean_ms, p95_ms, total_ms].map(duration),
    ]);
    return subsection(title, table([['Resource', 'text'], ...figures], cells));
  };
  if (slowest.length === 0) return undefined;
  return [
    heading('Slowest resources'),
    ranking('By mean time taken', slowest),
    ranking('By total time taken', costliest),
  ];
}

/** The `html` element of a report that can be sent: it has no script, and fetches nothing. */
export function reportPage(content: PageContent, clock: Clock): Markup {
  const { sites, period, filter, totals, notes } = content;
  const title = `Web log report${sites.length > 0 ? `: ${sites.join(', ')}` : ''}`;
  const when = period && clock.labelledPeriod(toMinute(period.from, Math.floor), toMinute(period.to, Math.ceil));
  const sections = [
    styled('h1', `margin:0;font-size:24px;${BREAKS}`, title),
    styled('p', `margin:2px 0 0;color:${MUTED}`, when),
    filter && note(`Only requests with ${filter}`),
    totals.requests > 0 && totalsSection(totals),
    findingsSection(content, clock),
    totals.requests > 0 && [chartsSection(content, clock), errorsSection(content, clock), slowestSection(content)],
    lesserFindingsSection(content, clock),
    element(
      'div',
      { class: 'whole' },
      heading('About this report'),
      notes.map((text) => note(text)),
    ),
  ];
  const head = [
    element('meta', { charset: 'utf-8' }),
    element('meta', { name: 'viewport', content: 'width=device-width,initial-scale=1' }),
    element('meta', {
      'http-equiv': 'Content-Security-Policy',
      content: "default-src 'none'; style-src 'unsafe-inline'",
    }),
    element('title', {}, [title, when].filter(Boolean).join(', ')),
    element('style', {}, new Markup(STYLE_SHEET)),
  ];
  const column = `max-width:820px;margin:0 auto;padding:24px 16px;${FONT};font-size:14px;line-height:1.45;color:${INK}`;
  const body = styled('body', 'margin:0;background:#ffffff', styled('div', column, sections));
  return element('html', { lang: 'en' }, element('head', {}, head), body);
}
