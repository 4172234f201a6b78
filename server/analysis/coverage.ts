import type { Coverage } from '../protocol/analysis';
import { type Catalog, SOURCES, type Source } from '../protocol/catalog';
import type { Page } from '../protocol/reports';
import { requestSources } from '../reports/context';

/** A catalog in a size that does not grow with the number of files. */
export function coverageOf(catalog: Catalog, engine: string): Coverage {
  const sources = [...new Set([...requestSources(catalog), ...(Object.keys(SOURCES) as Source[])])].flatMap(
    (source) => {
      const files = catalog.files.filter((file) => file.sources.includes(source));
      const total = (count: 'entries' | 'malformed'): number => files.reduce((sum, file) => sum + file[count], 0);
      if (files.length === 0) return [];
      return {
        source,
        files: files.length,
        entries: total('entries'),
        malformed: total('malformed'),
        logged: catalog.logged[source] ?? [],
      };
    },
  );
  const notices = new Map<string, Coverage['notices'][number]>();
  for (const { file, notices: texts } of catalog.files.filter((log) => log.sources.length > 0)) {
    for (const text of texts) {
      const notice = notices.get(text) ?? { text, file, files: 0 };
      notice.files++;
      notices.set(text, notice);
    }
  }
  const { version, leftOut, warnings } = catalog;
  return { version, engine, sources, leftOut: leftOut.length, notices: [...notices.values()], warnings };
}

/** One page of a list that is in memory. */
export function pageOf<Row extends object>(
  all: Row[],
  { sort, offset = 0, limit = Infinity }: Page,
): { rows: Row[]; total: number } {
  const compare = (a: Row, b: Row): number => {
    const [x, y] = [a, b].map((row) => row[sort?.column as keyof Row] ?? '');
    return (x < y ? -1 : x > y ? 1 : 0) * (sort?.descending ? -1 : 1);
  };
  return { rows: (sort ? all.toSorted(compare) : all).slice(offset, offset + limit), total: all.length };
}
