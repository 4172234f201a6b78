import { checkSubqueries, loadedInput } from './loadedInput';
import type { LoadedLogs } from './sources';
import { readPasted } from './syntax/commandLine';
import { parseQuery } from './syntax/query';
import { type Target, type Translation, translate } from './translate';
import { checkSources, parseInputFormat, unsupportedOutput } from './unsupported';

const HOW_TO_SAVE = 'To save the result, use its menu in the panel, or run the query with iislog logparser.';

/** Translates a query or command line. It may be a stranger's, so it only reads the loaded logs and writes nothing. */
export function translatePasted(text: string, logs: LoadedLogs & Pick<Target, 'logged' | 'zone'>): Translation {
  const { query: queryText, switches, doublesPercent } = readPasted(text);
  const given = switches.get('i');
  const format = given && parseInputFormat(given);
  const query = parseQuery(queryText, doublesPercent);
  if (!format) checkSources(query);
  checkSubqueries(query, format, logs);
  const translation = translate(query, {
    ...logs,
    localTimesAsText: true,
    inputOf: (select, notice) => loadedInput(select, format, logs, notice),
  });
  const target = query.into?.text ?? '';
  if (/^(stdout|datagrid|)$/i.test(target)) return translation;
  const output = [unsupportedOutput(switches.get('o')?.text, target), `INTO ${target} writes nothing.`, HOW_TO_SAVE];
  return { ...translation, notices: [...translation.notices, output.filter(Boolean).join(' ')] };
}
