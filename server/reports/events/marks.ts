import type { Filter } from '../../../common/protocol/filter';
import type { ReportArguments, ReportResult } from '../../../common/protocol/reports';
import type { EventKind } from '../../../common/protocol/tables';
import { isoTime, parseMoment } from '../../../common/time';
import { type ReportContext, wholeTable } from '../context';
import { type Occurrence, isWorkerProcess, readHistory } from './history';
import { type Owners, passesSiteConditions, readOwners } from './owners';

const MARKED: EventKind[] = ['deployment', 'recycle', 'crash', 'hang', 'failed-start', 'pool-disabled'];

/** The occurrences in a filter's period and sites, without other programs' crashes and the sites that have no log here. */
export function selectOccurrences(
  context: ReportContext,
  owners: Owners,
  filter: Filter,
  history: Occurrence[],
): Occurrence[] {
  const from = filter.from ? parseMoment(filter.from) : -Infinity;
  const to = filter.to ? parseMoment(filter.to) : Infinity;
  const { loggedSites, files } = owners;
  return history.filter((one) => {
    const isAppService = files.get(one.file)?.is_app_service;
    return (
      one.at >= from &&
      one.at < to &&
      (one.kind !== 'crash' || isAppService || isWorkerProcess(one.process)) &&
      (loggedSites.length === 0 || isAppService || loggedSites.some((site) => owners.concerns(one, site) !== false)) &&
      passesSiteConditions(context, owners, filter, one)
    );
  });
}

export async function eventMarks(
  context: ReportContext,
  { filter }: ReportArguments<'eventMarks'>,
): Promise<ReportResult<'eventMarks'>> {
  const marked = (await readHistory(context)).filter(({ kind }) => MARKED.includes(kind));
  const shown = marked.length > 0 ? selectOccurrences(context, await readOwners(context, filter), filter, marked) : [];
  return wholeTable(
    shown.map(({ at, kind, app_pool, reason: { summary, file, record } }) => ({
      ...{ timestamp: isoTime(at), kind, app_pool },
      ...{ summary, file, record },
    })),
    '',
  );
}
