import { Failure } from '../../../common/failure';
import type { Select } from '../../logparser/select';
import type { Query } from '../../logparser/syntax/tree';
import { unsupportedOutput } from '../../logparser/unsupported';
import type { Call } from './call';
import { asLocalPath } from './inputs';
import { type Layout, OUTPUT_FORMATS } from './layouts';
import { FILE_MODES, type Target } from './target';

export interface Output {
  layout: Omit<Layout, 'columns'>;
  /** Undefined means standard output. */
  target?: Target;
  notices: string[];
}

const SEPARATORS = new Map([
  ['tab', '\t'],
  ['space', ' '],
]);

/** Decides where and how the result is written. Without `-o`, the target's extension selects the format. */
export function chooseOutput(call: Call, { into }: Query): Output {
  const name = into?.text ?? 'STDOUT';
  const given = call.text('o')?.toUpperCase();
  const isGrid = given === 'DATAGRID' || /^datagrid$/i.test(name);
  const refusal = isGrid ? undefined : unsupportedOutput(given, name);
  if (refusal) throw new Failure(`${refusal} Give one of ${OUTPUT_FORMATS.join(', ')}.`);
  const wanted = isGrid ? 'NAT' : (given ?? /\.(csv|tsv|w3c)$/i.exec(name)?.[1].toUpperCase() ?? 'NAT');
  const format = OUTPUT_FORMATS.find((known) => known === wanted);
  if (!format) throw new Failure(`-o:${wanted} is not an output format. Give one of ${OUTPUT_FORMATS.join(', ')}.`);

  const between = call.text('oseparator') ?? 'tab';
  const separator =
    format === 'CSV' ? (call.isOn('tabs') ? ',\t' : ',') : (SEPARATORS.get(between.toLowerCase()) ?? between);
  const headers = call.isOn('headers') ?? !(format === 'NAT' && call.isOn('q'));
  const mode = FILE_MODES[call.limit('filemode', 1)] as Target['mode'] | undefined;
  if (!mode) throw new Failure('-fileMode takes 0 to append, 1 to replace, or 2 to keep a file.');
  const isScreen = isGrid || /^stdout$/i.test(name);
  return {
    layout: { format, headers, separator, quotes: call.isOn('odquotes') },
    target: isScreen ? undefined : { path: asLocalPath(name), mode, repeatsHeaders: call.isOn('headers') === true },
    notices: isGrid ? ['There is no DATAGRID window, so the rows are printed.'] : [],
  };
}

/** How many leading columns go into the names of the files. */
export function countStars({ target }: Output, { columns }: Select): number {
  const stars = (target?.path ?? '').split('*').length - 1;
  if (stars >= columns.length)
    throw new Failure(
      'Each * in INTO uses up one of the first columns, so no column is left to write. Select more columns.',
    );
  return stars;
}
