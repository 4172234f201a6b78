import { counted } from '../../common/units';
import { HTTPERR } from '../formats/producers';
import { joinedTests } from './comparisons';
import type { InputFormat } from './fields';
import type { Input } from './select';
import { type LoadedLogs, type Log, isHttpErr, matchesName, matchSources, baseName, siteNamedBy } from './sources';
import { LogParserFailure, type Query, withSubqueries } from './syntax/tree';

/** Decides which logs a pasted query reads, and adds a notice if those are not the ones that its FROM names. */

const ONLY_IN_HTTPERR = ['s-reason', 's-queuename', 's-siteid'];
/** How many sources of one FROM a notice names. */
const MAX_NAMED = 3;
/** Matches the placeholders that mean whichever logs are loaded. */
const ANY_LOGS = /^(\[.*\]|<\*>|#.*#|requests)$/i;
/** A script's variable, whose value is unknown here. */
const VARIABLE = /^(%.*|\$.*|\{.*\})$/;

/** Web logs and HTTPERR logs have different fields, so a SELECT reads only one of the two kinds. */
function chooseKind(
  query: Query,
  given: InputFormat | undefined,
  all: LoadedLogs,
): { files: Log[]; wantsErrors: boolean; readsErrors: boolean } {
  const [errorLogs, siteLogs] = [all.files.filter(isHttpErr), all.files.filter((log) => !isHttpErr(log))];
  const wantsErrors = given
    ? given === 'HTTPERR'
    : query.from.some(
        ({ text }) => /httperr/i.test(text) || errorLogs.some(({ file }) => baseName(file) === baseName(text)),
      );
  const needsErrors = wantsErrors || ONLY_IN_HTTPERR.some((name) => query.names.has(name)) || siteLogs.length === 0;
  const readsErrors = needsErrors && errorLogs.length > 0;
  return { files: readsErrors ? errorLogs : siteLogs, wantsErrors, readsErrors };
}

/** FROM means the loaded logs, narrowed to those that it names if there are any. */
export function loadedInput(
  query: Query,
  given: InputFormat | undefined,
  all: LoadedLogs,
  notice: (text: string) => void,
): Input {
  const { files: kind, wantsErrors, readsErrors } = chooseKind(query, given, all);
  const conditions = kind.length < all.files.length ? [`producer ${readsErrors ? '=' : '<>'} '${HTTPERR.id}'`] : [];
  if (conditions.length > 0)
    notice(
      readsErrors
        ? 'Only the HTTPERR logs are read.'
        : 'The HTTPERR logs are left out. To read them, write FROM HTTPERR.',
    );
  if (wantsErrors && !readsErrors) notice('No HTTPERR log is loaded, so the query reads the other loaded logs.');

  const matches = matchSources(query, { ...all, files: kind });
  const found = matches.filter((match) => match !== undefined);
  const missing = query.from
    .map(({ text }) => text)
    .filter((name, index) => !matches[index] && ![ANY_LOGS, VARIABLE, /^httperr$/i].some((form) => form.test(name)));
  const listed =
    missing.slice(0, MAX_NAMED).join(', ') +
    (missing.length > MAX_NAMED ? ` and ${missing.length - MAX_NAMED} more` : '');
  if (missing.length > 0)
    notice(`No loaded log matches ${listed}${found.length > 0 ? '' : ', so the query reads them all'}.`);
  [...new Set(found.flatMap(({ ignored }) => ignored?.notice ?? []))]
    .slice(0, MAX_NAMED)
    .forEach((text) => notice(text));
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
    format: given ?? (wantsErrors || readsErrors ? 'HTTPERR' : 'IISW3C'),
    conditions: [...all.conditions, ...conditions],
  };
}

/** For each source in FROM, returns the part that matched no loaded log, in lower case, or an empty string. */
function ignoredParts(query: Query, given: InputFormat | undefined, all: LoadedLogs): string[] {
  const { files, readsErrors } = chooseKind(query, given, all);
  return matchSources(query, { ...all, files }).map((match, index) => {
    const { text } = query.from[index];
    if (ANY_LOGS.test(text) || (readsErrors && /^httperr$/i.test(text))) return '';
    return (match ? (match.ignored?.part ?? '') : text).toLowerCase();
  });
}

/**
 * The loaded logs may stand in for those of the main FROM. They cannot also stand in for another file that a subquery
 * names, since comparing a log with itself would give a wrong answer.
 */
export function checkSubqueries(main: Query, given: InputFormat | undefined, all: LoadedLogs): void {
  const allowed = new Set(['', ...ignoredParts(main, given, all)]);
  const mainNames = main.from.flatMap(({ text }) => [baseName(text), siteNamedBy(text)?.toLowerCase()]);
  /** A site or file copied from elsewhere is recognised by its name, unless the main FROM has that name too. */
  const isKnownByName = (text: string): boolean => {
    const [name, site] = [baseName(text), siteNamedBy(text)?.toLowerCase()];
    if (mainNames.includes(site ?? name)) return false;
    if (site) return all.sites.some((loaded) => loaded?.toLowerCase() === site);
    return !/[*?]/.test(name) && all.files.filter(({ file }) => matchesName(name, baseName(file))).length === 1;
  };
  for (const query of withSubqueries(main).slice(1)) {
    for (const [index, part] of ignoredParts(query, given, all).entries()) {
      const { text, at } = query.from[index];
      if (allowed.has(part) || (part !== text.toLowerCase() && isKnownByName(text))) continue;
      throw new LogParserFailure(
        `The subquery reads ${text}, which matches no loaded log of requests. Load that log with the others, or list the values in place of the subquery.`,
        at,
      );
    }
  }
}
