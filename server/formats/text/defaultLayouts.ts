import type { Layout, LayoutSource } from './layout';
import { isAddress } from './numbers';
import { splitOnBlanks } from './split';
import type { Values } from './values';

const REQUEST = 'cs-method cs-uri-stem cs-uri-query s-port cs-username c-ip';
const STATUS = 'sc-status sc-substatus sc-win32-status';
const HTTPERR = 'date time c-ip c-port s-ip s-port cs-version cs-method cs-uri';

/** The default field sets of Microsoft's servers, for lines that were pasted without their header. */
const DEFAULT_LAYOUTS: readonly { name: string; fields: string }[] = [
  { name: 'IIS 8 to 10 default', fields: `date time s-ip ${REQUEST} cs(User-Agent) cs(Referer) ${STATUS} time-taken` },
  { name: 'IIS 7 default', fields: `date time s-ip ${REQUEST} cs(User-Agent) ${STATUS} time-taken` },
  { name: 'IIS 6 default', fields: `date time s-sitename s-ip ${REQUEST} cs(User-Agent) ${STATUS}` },
  {
    name: 'IIS default with byte counts',
    fields: `date time s-ip ${REQUEST} cs(User-Agent) cs(Referer) ${STATUS} sc-bytes cs-bytes time-taken`,
  },
  {
    name: 'Azure App Service',
    fields: `date time s-sitename ${REQUEST} cs(User-Agent) cs(Cookie) cs(Referer) cs-host ${STATUS} sc-bytes cs-bytes time-taken`,
  },
  {
    name: 'IIS all fields',
    fields: `date time s-sitename s-computername s-ip ${REQUEST} cs-version cs(User-Agent) cs(Cookie) cs(Referer) cs-host ${STATUS} sc-bytes cs-bytes time-taken`,
  },
  { name: 'HTTPERR', fields: `${HTTPERR} sc-status s-siteid s-reason s-queuename` },
  { name: 'HTTPERR with stream id', fields: `${HTTPERR} streamid sc-status s-siteid s-reason s-queuename` },
  { name: 'HTTPERR with transport', fields: `${HTTPERR} streamid sc-status s-siteid s-reason s-queuename transport` },
  {
    name: 'HTTPERR with two stream ids',
    fields: `${HTTPERR} streamid streamid_ex sc-status s-siteid s-reason s-queuename transport`,
  },
  { name: 'early HTTPERR', fields: `${HTTPERR} sc-status s-siteid s-reason` },
];

/** No site is expected to add more custom fields than this. */
const MAX_EXTRA_FIELDS = 12;

/** The layouts to try on a line: each as it is, and then with the custom fields that IIS writes after its own. */
export function listDefaultLayouts(values: Values, start: number, end: number): LayoutSource[] {
  splitOnBlanks(values, start, end);
  const extended = DEFAULT_LAYOUTS.flatMap(({ name, fields }) => {
    const own = fields.split(' ').length;
    // An extra number could be a standard field, in which case the size would be misread as the duration.
    if (values.count <= own || values.count > own + MAX_EXTRA_FIELDS || /^\d+$/.test(values.text(own))) return [];
    const extraPositions = Array.from({ length: values.count - own }, (_, index) => own + index);
    const forwarded = extraPositions.find((at) => {
      const first = Buffer.from(values.text(at).split(',', 1)[0]);
      return isAddress(first, 0, first.length);
    });
    const names = extraPositions.map((at) => (at === forwarded ? 'X-Forwarded-For' : `x-field-${at + 1}`));
    return { name, fields: `${fields} ${names.join(' ')}`, own };
  });
  return [...DEFAULT_LAYOUTS, ...extended.sort((a, b) => b.own - a.own)].map(({ name, fields }) => ({
    syntax: 'w3c',
    fields,
    inferred: name,
  }));
}

const SHAPES: Record<string, RegExp> = {
  cs_method: /^[A-Z_-]+$/,
  cs_uri_stem: /^[/*]/,
  cs_version: /^(HTTP\/|-$)/,
  cs_referer: /^\D/,
  sc_status: /^([1-5]\d\d|-)$/,
  s_siteid: /^(\d+|-)$/,
  s_reason: /^[A-Z]/,
};

/** Whether values that already parse under `layout` also look like what each field should hold. */
export function clearlyFits(layout: Layout, values: Values): boolean {
  return layout.fields.every(({ column }, index) => {
    if (column === 'c_ip' || column === 's_ip')
      return isAddress(values.bytes, values.starts[index], values.ends[index]);
    return SHAPES[column]?.test(values.text(index)) ?? true;
  });
}
