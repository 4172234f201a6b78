import { EOL } from 'node:os';
import { Failure } from '../../../common/failure';
import type { Catalog, LogFile, Source } from '../../../common/protocol/catalog';
import { counted } from '../../../common/units';
import { oneSourceNotice } from '../../analysis/logParser';
import { asUserSql } from '../../backends/duckdb/userSql';
import { IIS_NATIVE, NCSA } from '../../formats/producers';
import { asText } from '../../logparser/asText';
import type { InputFormat } from '../../logparser/fields';
import { type Log, isHttpErr } from '../../logparser/sources';
import { parseQuery } from '../../logparser/syntax/query';
import { type Query, withSubqueries } from '../../logparser/syntax/tree';
import { type Translation, translate } from '../../logparser/translate';
import { checkSources, parseInputFormat } from '../../logparser/unsupported';
import { requestSources } from '../../reports/context';
import { MEMBER_SEPARATOR } from '../../sources/logStream';
import { DUCKDB_DIALECT } from '../../sql/dialect';
import { type Run, run } from '../run';
import { dropRemarks, printText, remark } from '../terminal';
import { Call } from './call';
import { type Search, findFiles } from './inputs';
import { type Row, formatRows } from './layouts';
import { chooseOutput, countStars } from './output';
import { writeTarget } from './target';

/** Replaces LogParser.exe. FROM and INTO come from the caller's own command line, so their paths are used. */
export async function logParser(args: string[], showHelp: () => void): Promise<void> {
  const call = new Call(args);
  if (args.length === 0 || call.switches.has('h') || call.switches.has('?')) return showHelp();
  const given = call.switches.get('i');
  const format = given && parseInputFormat(given);
  const query = parseQuery(call.query());
  if (!format) checkSources(query);
  const output = chooseOutput(call, query);
  call.checkSwitches();
  const isQuiet = call.isOn('q') === true;
  const showsStatistics = call.isOn('stats') ?? !isQuiet;

  const search = parseSearch(call);
  const filesByQuery = new Map(
    withSubqueries(query).map((select) => [
      select,
      new Set(select.from.flatMap(({ text }) => findFiles(text, search))),
    ]),
  );
  const paths = [...new Set([...filesByQuery.values()].flatMap((files) => [...files]))];
  if (paths.length === 0) throw new Failure('None of the files in FROM was changed after the time in -minDateMod.');

  await run(paths, { format: 'table', countCopies: true, codePage: parseCodePage(call) }, 'tables', async (loaded) => {
    const { analysis, catalog, work } = loaded;
    if (catalog.files.every(({ tables }) => tables))
      throw new Failure('FROM names no web log. To read events, traces or sites, use "iislog query".');
    const malformed = catalog.files.reduce((sum, file) => sum + file.malformed, 0);
    if (malformed > call.limit('e', Infinity))
      throw new Failure(`${counted(malformed, 'malformed line')} is more than -e allows; "iislog check" lists them.`);
    const findLogs = (select: Query): LogFile[] =>
      catalog.files.filter(({ file }) =>
        [file, file.split(MEMBER_SEPARATOR)[0]].some((path) => filesByQuery.get(select)?.has(path)),
      );
    const translation = translated(loaded, query, format, findLogs);
    [...translation.notices, ...output.notices].forEach(remark);
    if (isQuiet) dropRemarks();
    if (call.isOn('queryinfo')) return printText([translation.sql + EOL]);

    const sql = asText(translation, call.text('otsformat'), countStars(output, translation));
    let written = 0;
    await analysis.useForQueries(work, async () => {
      await analysis.backend.vet(sql, work.signal);
      written = 0;
      async function* sets(): AsyncGenerator<Row[]> {
        for await (const { rows } of analysis.backend.run(asUserSql(sql), work.signal)) {
          written += rows.length;
          yield rows as Row[];
        }
      }
      const layout = { ...output.layout, columns: translation.columns };
      await (output.target
        ? writeTarget(loaded, output.target, layout, sets())
        : printText(formatRows(layout, sets())));
    });
    const read = findLogs(query).reduce((sum, { entries }) => sum + entries, 0);
    await printText([showsStatistics ? statistics(read, written) : '']);
  });
}

function translated(
  { catalog }: Run,
  query: Query,
  format: InputFormat | undefined,
  findLogs: (query: Query) => LogFile[],
): Translation {
  const findSources = (select: Query): Source[] =>
    requestSources(catalog).filter((source) => findLogs(select).some(({ sources }) => sources.includes(source)));
  return translate(query, {
    logged: withSubqueries(query).flatMap((select) => catalog.logged[findSources(select)[0]] ?? []),
    localTimesAsText: false,
    inputOf: (select, notice) => {
      const logs = findLogs(select);
      const [source = logs.flatMap(({ sources }) => sources).at(0), ...others] = findSources(select);
      if (!source) throw noRequestsIn(select, logs, catalog);
      if (others.length > 0) notice(oneSourceNotice(source));
      const files = logs.map(({ file }) => file);
      const conditions = [
        ...(others.length > 0 ? [`source = '${source}'`] : []),
        ...(logs.length < catalog.files.length ? [DUCKDB_DIALECT.isOneOf('file', files)] : []),
      ];
      return { format: format ?? detectInputFormat(logs), conditions };
    },
  });
}

/** Without this error, a subquery over an unreadable file would silently return no rows. */
function noRequestsIn({ from }: Query, logs: LogFile[], { leftOut }: Catalog): Failure {
  const reason = leftOut.find(({ file }) => file === logs[0]?.file)?.reason;
  return new Failure(`No readable log in ${from.map(({ text }) => text).join(', ')}${reason ? `: ${reason}` : ''}.`);
}

function detectInputFormat(logs: Log[]): InputFormat {
  const areAll = ({ name }: { name: string }): boolean => logs.every(({ producers }) => producers.includes(name));
  return logs.every(isHttpErr) ? 'HTTPERR' : areAll(NCSA) ? 'NCSA' : areAll(IIS_NATIVE) ? 'IIS' : 'IISW3C';
}

function parseSearch(call: Call): Search {
  const since = call.text('mindatemod');
  // Date.parse reads this format as local time, as Log Parser does.
  const modifiedAfter =
    since === undefined ? undefined : Date.parse(since.includes(' ') ? since.replace(' ', 'T') : `${since}T00:00`);
  if (Number.isNaN(modifiedAfter)) throw new Failure('-minDateMod takes a time such as "2024-03-01 14:10:00".');
  return { depth: call.limit('recurse', 0), modifiedAfter };
}

/** UTF-8 and UTF-16 are detected automatically, so they need no code page. */
function parseCodePage(call: Call): string | undefined {
  const number = call.text('icodepage') ?? '0';
  return ['0', '-1', '-2', '1200', '65001'].includes(number) ? undefined : `cp${number}`;
}

function statistics(read: number, written: number): string {
  const figures = [
    `Elements processed: ${read}`,
    `Elements output:    ${written}`,
    `Execution time:     ${process.uptime().toFixed(2)} seconds`,
  ];
  return ['', 'Statistics:', '-----------', ...figures, ''].join(EOL);
}
