import type { LogFile } from '../../common/protocol/catalog';
import { counted } from '../../common/units';
import { HTTPERR } from '../formats/producers';
import { DUCKDB_DIALECT } from '../sql/dialect';
import { joinedTests } from './comparisons';
import type { InputFormat } from './fields';
import type { Input } from './select';
import type { Query, Word } from './syntax/tree';
import { literal } from './values';

export type Log = Pick<LogFile, 'file' | 'producers'>;

/** The logs that a pasted query may read, whatever its FROM names. */
export interface LoadedLogs {
  files: Log[];
  /** The values of the `site` column. */
  sites: (string | null)[];
  /** Tests that pick their rows from `requests`. */
  conditions: string[];
}

export const isHttpErr = ({ producers }: Log): boolean => producers.includes(HTTPERR.name);

const ONLY_IN_HTTPERR = ['s-reason', 's-queuename', 's-siteid'];
const PACKED = /\.gz$/;

/** `<1>`, `<//server/W3SVC/1>` and a path through `W3SVC1` name the same site. */
export function siteNamedBy(source: string): string | undefined {
  const bracketed = /^<(?:.*\/)?([^/]*)>$/.exec(source)?.[1];
  if (bracketed !== undefined) return /^\d+$/.test(bracketed) ? `W3SVC${bracketed}` : bracketed;
  return source.split(/[\\/]/).findLast((part) => /^(W3|FTP|MSFTP)SVC\d+$/i.test(part));
}

/** `*` and `?`, without regard to case. Not as a regular expression, which a stranger's stars could keep busy. */
export function matchesWildcards(pattern: string, name: string): boolean {
  const [mask, text] = [pattern.toLowerCase(), name.toLowerCase()];
  let [inMask, inText, star, resume] = [0, 0, -1, 0];
  while (inText < text.length) {
    if (mask[inMask] === '*') [star, resume] = [inMask++, inText];
    else if (mask[inMask] === '?' || mask[inMask] === text[inText]) [inMask, inText] = [inMask + 1, inText + 1];
    else if (star < 0) return false;
    else [inMask, inText] = [star + 1, ++resume];
  }
  return /^\**$/.test(mask.slice(inMask));
}

export const matchesName = (pattern: string, name: string): boolean =>
  matchesWildcards(pattern, name) || matchesWildcards(pattern, name.replace(PACKED, ''));

const partsOf = (path: string): string[] => path.toLowerCase().split(/[\\/]/);
const nameOf = (path: string): string => partsOf(path).at(-1) ?? '';

interface Match {
  files: Log[];
  /** None where it is all of the logs. */
  conditions: string[];
}

/** As many of the path's last parts as still match some log, and its site if the logs have that. */
function matchOf({ text }: Word, logs: LoadedLogs): Match | undefined {
  const wanted = siteNamedBy(text)?.toLowerCase();
  const site = logs.sites.find((name) => wanted && name?.toLowerCase() === wanted);
  const inFolder = site ? logs.files.filter(({ file }) => partsOf(file).includes(site.toLowerCase())) : [];
  const ofSite = inFolder.length > 0 ? inFolder : logs.files;
  const bySite = site && logs.sites.length > 1 ? [`site = ${literal(site)}`] : [];
  const parts = partsOf(text).reverse();
  let files = ofSite.filter(({ file }) => matchesName(parts[0], nameOf(file)));
  if (files.length === 0) return site ? { files: ofSite, conditions: bySite } : undefined;
  let used = 1;
  for (; used < parts.length; used++) {
    const deeper = files.filter(({ file }) => matchesWildcards(parts[used], partsOf(file).at(-1 - used) ?? '/'));
    if (deeper.length === 0) break;
    files = deeper;
  }
  if (files.length === ofSite.length) return { files, conditions: bySite };
  const pattern = parts
    .slice(0, used)
    .reverse()
    .map((part) =>
      part.replace(
        /[^\w\u0080-\uffff]/g,
        (sign) => ({ '*': '[^\\\\/]*', '?': '[^\\\\/]' })[sign] ?? `\\x{${sign.charCodeAt(0).toString(16)}}`,
      ),
    )
    .join('[\\\\/]')
    .replaceAll('\\x{2e}', '\\.');
  return { files, conditions: [...bySite, DUCKDB_DIALECT.matches('file', `(?i)(?:^|[\\\\/])${pattern}(?:\\.gz)?$`)] };
}

/** What stands for whichever logs are at hand. */
const PLACEHOLDER = /^(\[.*\]|<\*>|%.*|\$.*|\{.*\}|#.*#|requests)$/i;

/** FROM means the loaded logs, narrowed to those that it names if there are any. */
export function loadedInput(
  query: Query,
  given: InputFormat | undefined,
  all: LoadedLogs,
  notice: (text: string) => void,
): Input {
  const names = query.from.map(({ text }) => text);
  const [errorLogs, siteLogs] = [all.files.filter(isHttpErr), all.files.filter((log) => !isHttpErr(log))];
  const wantsErrors = given
    ? given === 'HTTPERR'
    : names.some((name) => /httperr/i.test(name) || errorLogs.some(({ file }) => nameOf(file) === nameOf(name)));
  const readsErrors = wantsErrors || ONLY_IN_HTTPERR.some((name) => query.names.has(name)) || siteLogs.length === 0;
  const kind = readsErrors && errorLogs.length > 0 ? errorLogs : siteLogs;
  const conditions =
    kind.length < all.files.length ? [`producer ${kind === errorLogs ? '=' : '<>'} '${HTTPERR.id}'`] : [];
  if (conditions.length > 0)
    notice(
      kind === errorLogs
        ? 'Only the HTTPERR logs are read.'
        : 'The HTTPERR logs are left out. FROM HTTPERR reads those.',
    );
  if (wantsErrors && errorLogs.length === 0) notice('No HTTPERR log is loaded, so the query reads the logs that are.');

  const matches = query.from.map((source) => matchOf(source, { ...all, files: kind }));
  const found = matches.filter((match) => match !== undefined);
  const missing = names.filter((name, index) => !matches[index] && !PLACEHOLDER.test(name) && !/^httperr$/i.test(name));
  const listed = missing.slice(0, 3).join(', ') + (missing.length > 3 ? ` and ${missing.length - 3} more` : '');
  if (missing.length > 0)
    notice(`No loaded log matches ${listed}${found.length > 0 ? '' : ', so the query reads them all'}.`);
  if (found.length > 0 && found.every((match) => match.conditions.length > 0)) {
    conditions.push(joinedTests([...new Set(found.map((match) => joinedTests(match.conditions, 'AND')))], 'OR'));
    const count = new Set(found.flatMap(({ files }) => files)).size;
    notice(
      count < kind.length
        ? `FROM picks ${count} of ${counted(kind.length, 'loaded log')}.`
        : 'FROM picks the entries of its site.',
    );
  }
  return {
    format: given ?? (wantsErrors || kind === errorLogs ? 'HTTPERR' : 'IISW3C'),
    conditions: [...all.conditions, ...conditions],
  };
}
