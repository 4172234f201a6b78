import { SOURCES, type Source } from '../../common/protocol/catalog';
import { QueryFailure } from '../backends/backend';
import { translatePasted } from '../logparser/pasted';
import { LogParserFailure, type Span } from '../logparser/syntax/tree';
import type { Translation } from '../logparser/translate';
import { type ReportContext, requestSources } from '../reports/context';
import { DUCKDB_DIALECT } from '../sql/dialect';

/** An error in a Log Parser query. It carries the length of the offending word, for the editor to underline. */
export class WordFailure extends QueryFailure {
  readonly length: number;

  constructor(message: string, { offset, length }: Span) {
    super(message, offset);
    this.length = length;
  }
}

/** A Log Parser query reads only one source of requests, because several may record the same traffic. */
export const oneSourceNotice = (source: Source): string => `It reads one source: ${SOURCES[source]}.`;

const NAMES_A_SITE = /svc\d|(\bfrom|[,;])\s*['"]?</i;

/** Translates a pasted query or command line to SQL over the loaded logs. `offset` is its place in the editor. */
export async function translated(context: ReportContext, text: string, offset: number): Promise<Translation> {
  if (context.dialect !== DUCKDB_DIALECT)
    throw new QueryFailure(
      'Log Parser queries do not run on Spark. Write the query in Spark SQL, or use local logs.',
      offset,
    );
  const { catalog } = context;
  const [source = 'logs', ...others] = requestSources(catalog);
  const conditions = others.length > 0 ? [`source = '${source}'`] : [];
  const sites = NAMES_A_SITE.test(text)
    ? await context.remembered<{ site: string | null }>(`SELECT DISTINCT site FROM requests WHERE source = '${source}'`)
    : [];
  try {
    const translation = translatePasted(text, {
      files: catalog.files.filter(({ sources }) => sources.includes(source)),
      sites: sites.map(({ site }) => site),
      logged: catalog.logged[source] ?? [],
      conditions,
    });
    if (conditions.length > 0) translation.notices.unshift(oneSourceNotice(source));
    return translation;
  } catch (error) {
    if (!(error instanceof LogParserFailure)) throw error;
    throw new WordFailure(error.message, { ...error.at, offset: offset + error.at.offset });
  }
}
