import type { Coverage } from '../../common/protocol/analysis';
import { type Catalog, SOURCES, type Source, hasRows, hasTable } from '../../common/protocol/catalog';
import { TABLE_NAMES } from '../../common/protocol/tables';
import { requestSources } from '../reports/context';

/** Summarises a catalog, so that its size does not grow with the number of files. */
export function summariseCatalog(catalog: Catalog, engine: string): Coverage {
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
  for (const { file, notices: texts } of catalog.files.filter(hasRows)) {
    for (const text of texts) {
      const notice = notices.get(text) ?? { text, file, files: 0 };
      notice.files++;
      notices.set(text, notice);
    }
  }
  const { version, leftOut, warnings, siteNames } = catalog;
  const tables = TABLE_NAMES.filter((table) => hasTable(catalog, table));
  return {
    version,
    engine,
    sources,
    tables,
    siteNames,
    leftOut: leftOut.length,
    notices: [...notices.values()],
    warnings,
  };
}
