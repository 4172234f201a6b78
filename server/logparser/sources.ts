import type { LogFile } from '../../common/protocol/catalog';
import { HTTPERR } from '../formats/producers';
import { DUCKDB_DIALECT } from '../sql/dialect';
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

const PACKED = /\.gz$/;

/** `<1>`, `<//server/W3SVC/1>` and a path through `W3SVC1` name the same site. */
export function siteNamedBy(source: string): string | undefined {
  const bracketed = /^<(?:.*\/)?([^/]*)>$/.exec(source)?.[1];
  if (bracketed !== undefined) return /^\d+$/.test(bracketed) ? `W3SVC${bracketed}` : bracketed;
  return source.split(/[\\/]/).findLast((part) => /^(W3|FTP|MSFTP)SVC\d+$/i.test(part));
}

/** Matches `*` and `?`, ignoring case. A regular expression could backtrack for ever on a pattern with many stars. */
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

const splitPath = (path: string): string[] => path.toLowerCase().split(/[\\/]/);
export const baseName = (path: string): string => splitPath(path).at(-1) ?? '';

interface Match {
  files: Log[];
  /** Empty if all the logs match. */
  conditions: string[];
  /** The part of the source that no loaded log matches and that is therefore ignored, and a notice that says so. */
  ignored?: { part: string; notice: string };
}

/** Matches as many trailing parts of the path as possible, and also its site if that is loaded. */
function matchSource({ text }: Word, logs: LoadedLogs): Match | undefined {
  const wanted = siteNamedBy(text);
  const site = logs.sites.find((name) => wanted && name?.toLowerCase() === wanted.toLowerCase());
  const inFolder = site ? logs.files.filter(({ file }) => splitPath(file).includes(site.toLowerCase())) : [];
  const ofSite = inFolder.length > 0 ? inFolder : logs.files;
  const bySite = site && logs.sites.length > 1 ? [`site = ${literal(site)}`] : [];
  const parts = splitPath(text).reverse();
  let files = ofSite.filter(({ file }) => matchesName(parts[0], baseName(file)));
  if (files.length === 0) {
    if (!site) return undefined;
    const namesOnlySite = text.startsWith('<') || ['', site.toLowerCase()].includes(parts[0]);
    const notice = `No loaded log matches ${text}, so the query reads all of ${site}.`;
    return { files: ofSite, conditions: bySite, ignored: namesOnlySite ? undefined : { part: text, notice } };
  }
  let used = 1;
  for (; used < parts.length; used++) {
    const deeper = files.filter(({ file }) => matchesWildcards(parts[used], splitPath(file).at(-1 - used) ?? '/'));
    if (deeper.length === 0) break;
    files = deeper;
  }
  const ignored = ignoredFolder(text, used, site ? undefined : wanted);
  if (files.length === ofSite.length) return { files, conditions: bySite, ignored };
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
  return {
    files,
    ignored,
    conditions: [...bySite, DUCKDB_DIALECT.matches('file', `(?i)(?:^|[\\\\/])${pattern}(?:\\.gz)?$`)],
  };
}

/** Describes the ignored start of a path, of which only the last `used` parts match a loaded log. */
function ignoredFolder(path: string, used: number, missingSite: string | undefined): Match['ignored'] {
  const pieces = path.split(/(?<=[\\/])/);
  const [part, rest] = [pieces.slice(0, -used).join(''), pieces.slice(-used).join('')];
  if (/^[.\\/]*$/.test(part)) return undefined;
  const cause = missingSite ? `The site ${missingSite} is not loaded` : `No loaded log is in ${part}`;
  return { part, notice: `${cause}, so the query reads the loaded logs that match ${rest} instead.` };
}

/** Matches each source of FROM. If another source is loaded, a missing site must not fall back to all the logs. */
export function matchSources({ from }: Query, logs: LoadedLogs): (Match | undefined)[] {
  const isOfMissingSite = ({ text }: Word): boolean => {
    const wanted = siteNamedBy(text)?.toLowerCase();
    return wanted !== undefined && !logs.sites.some((site) => site?.toLowerCase() === wanted);
  };
  const matches = from.map((source) => matchSource(source, logs));
  const hasOther = from.some((source, index) => matches[index] && !isOfMissingSite(source));
  const hasSites = logs.files.every(({ file }) => siteNamedBy(file) !== undefined);
  return matches.map((match, index) => (hasOther && hasSites && isOfMissingSite(from[index]) ? undefined : match));
}
