import { Failure } from '../../common/failure';
import type { ResultSet } from '../../common/protocol/analysis';
import { type Catalog, SOURCES, hasRows, hasTable } from '../../common/protocol/catalog';
import type { Filter } from '../../common/protocol/filter';
import type { Needs } from '../../common/protocol/vocabulary';
import { toResultSet } from '../../common/resultSet';
import { counted } from '../../common/units';
import { chosenSources, requestSources } from '../reports/context';
import { summariseCatalog } from './coverage';

/** Describes what a load found, as notices and as rows. */

const MAX_LISTED = 20;

export function checkFound(catalog: Catalog, paths: string[], { source }: Filter, needs: Needs): void {
  const { files, leftOut } = catalog;
  if (!files.some((file) => needs === 'lines' || hasRows(file))) {
    if (leftOut.length === 0) throw new Failure(`No log found in ${paths.join(', ') || 'the current folder'}.`);
    const more = leftOut.length > 1 ? ` (and ${counted(leftOut.length - 1, 'other file')})` : '';
    throw new Failure(`No readable log. ${leftOut[0].file}: ${leftOut[0].reason}${more}.`);
  }
  if (source && source !== 'all' && !files.some((file) => file.sources.includes(source))) {
    throw new Failure(`These paths have no logs for --source ${source}.`);
  }
}

/** What the user should know about the logs behind an answer. `spelled` says how they would ask for a command. */
export function loadNotes(
  catalog: Catalog,
  filter: Filter,
  needs: Needs,
  spelled: (command: string) => string,
): string[] {
  const coverage = summariseCatalog(catalog, '');
  const read = new Set(catalog.files.map(({ file }) => file));
  const leftOut = catalog.leftOut.filter(({ file }) => needs !== 'lines' || !read.has(file));
  const notes = leftOut.slice(0, MAX_LISTED).map(({ file, reason }) => `Left out ${file}: ${reason}.`);
  if (leftOut.length > MAX_LISTED)
    notes.push(`Left out ${counted(leftOut.length - MAX_LISTED, 'more file')}; ${spelled('files')} lists all.`);
  for (const { text, file, files } of coverage.notices)
    notes.push(`${file}${files > 1 ? ` and ${counted(files - 1, 'other file')}` : ''}: ${text}`);
  notes.push(...coverage.warnings);
  if (needs === 'lines') return notes;

  const chosen = needs === 'requests' ? chosenSources(catalog, filter) : coverage.sources.map(({ source }) => source);
  const covered = catalog.files.filter((file) => file.sources.some((source) => chosen.includes(source)));
  const malformed = covered.reduce((sum, file) => sum + file.malformed, 0);
  if (malformed > 0) notes.push(`${counted(malformed, 'malformed line')} left out; ${spelled('check')} lists them.`);
  if (needs !== 'requests') return notes;
  const others = requestSources(catalog).filter((source) => !chosen.includes(source));
  if (others.length > 0 && !filter.source) {
    const choices = others.map((source) => `--source ${source}`).join(' or ');
    notes.push(
      `Reporting on: ${SOURCES[chosen[0]]}. Other records here may be of the same traffic; ${choices} reports on those.`,
    );
  }
  if (requestSources(catalog).length === 0)
    notes.push(
      hasTable(catalog, 'server_events')
        ? `These files hold events but no requests; ${spelled('events')} lists them.`
        : `These files hold no requests; ${spelled('schema')} lists their tables.`,
    );
  if (chosen.some((source) => catalog.logged[source]?.includes('weight')))
    notes.push('The telemetry is sampled, so the figures are estimates.');
  return notes;
}

export function filesFound(catalog: Catalog): ResultSet {
  const reasons = new Map(
    [...catalog.leftOut, ...(catalog.passedOver ?? [])].map(({ file, reason }) => [file, reason]),
  );
  const read = catalog.files.map((log) => {
    const row = {
      ...log,
      producer: log.producers.join(', '),
      time_taken_unit: log.timeTakenUnit,
      left_out: reasons.get(log.file),
    };
    reasons.delete(log.file);
    return row;
  });
  const rows: Partial<(typeof read)[number]>[] = [
    ...read,
    ...[...reasons].map(([file, reason]) => ({ file, left_out: reason })),
  ];
  const counts = ['lines', 'directives', 'blanks', 'entries', 'malformed'] as const;
  return toResultSet(rows, ['file', 'producer', 'time_taken_unit', ...counts, 'left_out']);
}
