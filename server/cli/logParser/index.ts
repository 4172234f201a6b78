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
import { checkSources, inputFormatOf } from '../../logparser/unsupported';
import { requestSources } from '../../reports/context';
import { MEMBER_SEPARATOR } from '../../sources/logStream';
import { DUCKDB_DIALECT } from '../../sql/dialect';
import { type Run, run } from '../run';
import { dropRemarks, printText, remark } from '../terminal';
import { Call } from './call';
import { type Search, filesOf } from './inputs';
import { type Row, textOf } from './layouts';
import { outputOf, starsOf } from './output';
import { writeTarget } from './target';

/** Stands in for LogParser.exe. FROM and INTO are the caller's own arguments here, and are honoured. */
export async function logParser(args: string[], showHelp: () => void): Promise<void> {
  const call = new Call(args);
  if (args.length === 0 || call.switches.has('h') || call.switches.has('?')) return showHelp();
  const given = call.switches.get('i');
  const format = given && inputFormatOf(given);
  const query = parseQuery(call.query());
  if (!format) checkSources(query);
  const output = outputOf(call, query);
  call.checkSwitches();
  const isQuiet = call.isOn('q') === true;
  const showsStatistics = call.isOn('stats') ?? !isQuiet;

  const search = searchOf(call);
  const filesByQuery = new Map(
    withSubqueries(query).map((select) => [select, new Set(select.from.flatMap(({ text }) => filesOf(text, search)))]),
  );
  const paths = [...new Set([...filesByQuery.values()].flatMap((files) => [...files]))];
  if (paths.length === 0) throw new Failure('No file that FROM names was changed after -minDateMod.');

  await run(paths, { format: 'table', countCopies: true, codePage: codePageOf(call) }, 'tables', async (loaded) => {
    const { analysis, catalog, work } = loaded;
    const malformed = catalog.files.reduce((sum, file) => sum + file.malformed, 0);
    if (malformed > call.limit('e', Infinity))
      throw new Failure(`${counted(malformed, 'malformed line')} is more than -e allows; "iislog check" lists them.`);
    const logsOf = (select: Query): LogFile[] =>
      catalog.files.filter(({ file }) =>
        [file, file.split(MEMBER_SEPARATOR)[0]].some((path) => filesByQuery.get(select)?.has(path)),
      );
    const translation = translated(loaded, query, format, logsOf);
    [...translation.notices, ...output.notices].forEach(remark);
    if (isQuiet) dropRemarks();
    if (call.isOn('queryinfo')) return printText([translation.sql + EOL]);

    const sql = asText(translation, call.text('otsformat'), starsOf(output, translation));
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
      await (output.target ? writeTarget(loaded, output.target, layout, sets()) : printText(textOf(layout, sets())));
    });
    const read = logsOf(query).reduce((sum, { entries }) => sum + entries, 0);
    await printText([showsStatistics ? statistics(read, written) : '']);
  });
}

function translated(
  { catalog }: Run,
  query: Query,
  format: InputFormat | undefined,
  logsOf: (query: Query) => LogFile[],
): Translation {
  const sourcesOf = (select: Query): Source[] =>
    requestSources(catalog).filter((source) => logsOf(select).some(({ sources }) => sources.includes(source)));
  return translate(query, {
    logged: withSubqueries(query).flatMap((select) => catalog.logged[sourcesOf(select)[0]] ?? []),
    localTimesAsText: false,
    inputOf: (select, notice) => {
      const logs = logsOf(select);
      const [source = logs.flatMap(({ sources }) => sources).at(0), ...others] = sourcesOf(select);
      if (!source) throw noRequestsIn(select, logs, catalog);
      if (others.length > 0) notice(oneSourceNotice(source));
      const files = logs.map(({ file }) => file);
      const conditions = [
        ...(others.length > 0 ? [`source = '${source}'`] : []),
        ...(logs.length < catalog.files.length ? [DUCKDB_DIALECT.isOneOf('file', files)] : []),
      ];
      return { format: format ?? formatOf(logs), conditions };
    },
  });
}

/** Without this, a subquery over such a file would be an empty list. */
function noRequestsIn({ from }: Query, logs: LogFile[], { leftOut }: Catalog): Failure {
  const reason = leftOut.find(({ file }) => file === logs[0]?.file)?.reason;
  return new Failure(`No readable log in ${from.map(({ text }) => text).join(', ')}${reason ? `: ${reason}` : ''}.`);
}

function formatOf(logs: Log[]): InputFormat {
  const areAll = ({ name }: { name: string }): boolean => logs.every(({ producers }) => producers.includes(name));
  return logs.every(isHttpErr) ? 'HTTPERR' : areAll(NCSA) ? 'NCSA' : areAll(IIS_NATIVE) ? 'IIS' : 'IISW3C';
}

function searchOf(call: Call): Search {
  const since = call.text('mindatemod');
  // Written like this, a time is read as local, which is what Log Parser takes it for.
  const modifiedAfter =
    since === undefined ? undefined : Date.parse(since.includes(' ') ? since.replace(' ', 'T') : `${since}T00:00`);
  if (Number.isNaN(modifiedAfter)) throw new Failure('-minDateMod takes a time such as "2024-03-01 14:10:00".');
  return { depth: call.limit('recurse', 0), modifiedAfter };
}

/** Our reader tells UTF-8 and UTF-16 by itself. */
function codePageOf(call: Call): string | undefined {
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
