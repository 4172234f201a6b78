import { groupBy } from '../../../common/statistics';
import { lineEnd } from '../lines';
import { inferFields } from './inferFields';
import type { Layout, LayoutSource } from './layout';
import { isAddress } from './numbers';
import { SPACE, TAB, splitOnSeparator, splitQuoted } from './split';
import { Values } from './values';

/** The layouts of W3C lines that were pasted or shipped without their header. */

const REQUEST = 'cs-method cs-uri-stem cs-uri-query s-port cs-username c-ip';
const STATUS = 'sc-status sc-substatus sc-win32-status';
const HTTPERR = 'date time c-ip c-port s-ip s-port cs-version cs-method cs-uri';

/** The choices of fields that have a name. The longest come first, as custom fields may follow. */
const IIS_LAYOUTS = Object.entries({
  'IIS all fields': `date time s-sitename s-computername s-ip ${REQUEST} cs-version cs(User-Agent) cs(Cookie) cs(Referer) cs-host ${STATUS} sc-bytes cs-bytes time-taken`,
  'Azure App Service': `date time s-sitename ${REQUEST} cs(User-Agent) cs(Cookie) cs(Referer) cs-host ${STATUS} sc-bytes cs-bytes time-taken`,
  'IIS default with byte counts': `date time s-ip ${REQUEST} cs(User-Agent) cs(Referer) ${STATUS} sc-bytes cs-bytes time-taken`,
  'IIS 8 to 10 default': `date time s-ip ${REQUEST} cs(User-Agent) cs(Referer) ${STATUS} time-taken`,
  'IIS 7 default': `date time s-ip ${REQUEST} cs(User-Agent) ${STATUS} time-taken`,
  'IIS 6 default': `date time s-sitename s-ip ${REQUEST} cs(User-Agent) ${STATUS}`,
});

export const HTTPERR_LAYOUTS: readonly LayoutSource[] = Object.entries({
  HTTPERR: `${HTTPERR} sc-status s-siteid s-reason s-queuename`,
  'HTTPERR with stream id': `${HTTPERR} streamid sc-status s-siteid s-reason s-queuename`,
  'HTTPERR with transport': `${HTTPERR} streamid sc-status s-siteid s-reason s-queuename transport`,
  'HTTPERR with two stream ids': `${HTTPERR} streamid streamid_ex sc-status s-siteid s-reason s-queuename transport`,
  'early HTTPERR': `${HTTPERR} sc-status s-siteid s-reason`,
}).map(([inferred, fields]) => ({ syntax: 'w3c', fields, inferred }));

const HTTPERR_SHAPES: Record<string, RegExp> = {
  cs_method: /^[A-Z_-]+$/,
  cs_version: /^(HTTP\/|-$)/,
  sc_status: /^([1-5]\d\d|-)$/,
  s_siteid: /^(\d+|-)$/,
  s_reason: /^[A-Z]/,
};

/** Whether values that already parse under a layout of HTTPERR also look like what each field should hold. */
export function fitsHttperr(layout: Layout, values: Values): boolean {
  return layout.fields.every(({ column }, index) => {
    if (column === 'c_ip' || column === 's_ip')
      return isAddress(values.bytes, values.starts[index], values.ends[index]);
    return HTTPERR_SHAPES[column]?.test(values.text(index)) ?? true;
  });
}

export function toIisLayout(fields: string): LayoutSource {
  const [name] = IIS_LAYOUTS.find(([, own]) => fields.startsWith(own)) ?? ['custom IIS'];
  return { syntax: 'w3c', fields, inferred: name };
}

/** The group is the separator. */
const OPENS_WITH_DATE = /^"?\d[\w/.-]{5,10}"?([ \t,;])[ \t"]*\d\d?:\d\d/;
const MAX_SAMPLE_LINES = 100;
const sampled = new Values();

/**
 * Infers the fields of the dated lines above the first `#Fields`. Returns an empty text if they are not clear, and
 * undefined if there are no such lines.
 */
export function sampleFields(lines: Buffer): string | undefined {
  const rows: string[][] = [];
  for (let start = 0, end = 0; start < lines.length && rows.length < MAX_SAMPLE_LINES; start = end + 1) {
    end = lineEnd(lines, start);
    const line = lines.toString('utf8', start, end).trim();
    if (/^\W*#\s*Fields:/i.test(line.slice(0, 40))) break;
    const separator = OPENS_WITH_DATE.exec(line)?.[1];
    if (separator) rows.push(splitLine(Buffer.from(line), separator.charCodeAt(0)));
  }
  const [commonest] = [...groupBy(rows, (row) => row.length).values()].sort((a, b) => b.length - a.length);
  return commonest && (inferFields(commonest)?.join(' ') ?? '');
}

function splitLine(line: Buffer, separator: number): string[] {
  sampled.use(line);
  if (separator === SPACE || (separator === TAB && !line.includes(SPACE))) splitQuoted(sampled, 0, line.length);
  else splitOnSeparator(sampled, 0, line.length, separator);
  sampled.dropEmptyTail(0);
  return Array.from({ length: Math.min(sampled.count, sampled.starts.length) }, (_, at) => sampled.text(at));
}
