import { hasTable } from '../../../common/protocol/catalog';
import type { ReportArguments, ReportResult, RowOf } from '../../../common/protocol/reports';
import { isoTime } from '../../../common/time';
import { IS_FAILED_START } from '../../sql/meaning';
import { type ReportContext, wholeTable } from '../context';
import { selectEntry } from '../entry';
import { entrySql } from '../requests';
import { findFailedStart, groupFailedStarts, readHistory } from './history';
import { readOwners } from './owners';
import { findRequestExceptions, findRequestTraces } from './requestEvidence';

type Row = RowOf<'entryEvidence'>;

export async function entryEvidence(
  context: ReportContext,
  { entry }: ReportArguments<'entryEvidence'>,
): Promise<ReportResult<'entryEvidence'>> {
  const { catalog } = context;
  if (!hasTable(catalog, 'server_events') && !hasTable(catalog, 'request_traces')) return wholeTable([], '');
  const { row, sql } = await selectEntry<{ site: string | null; source: 'logs'; at_ms: number; is_start: boolean }>(
    context,
    entry,
    `site, source, epoch_ms(timestamp) AS at_ms, ${IS_FAILED_START} AS is_start`,
  );
  const owners = await readOwners(context, { source: row.source, conditions: [] });
  const from = `FROM requests WHERE ${entrySql(context, entry)}`;

  const history = row.is_start ? await readHistory(context) : [];
  const own = groupFailedStarts(owners, history).filter(({ failures }) => owners.concerns(failures[0], row.site));
  const [failure] = findFailedStart(own, row.at_ms) ?? [];
  const found = [
    ...(failure ? [{ ...failure.reason, kind: 'failed-start' as const, timestamp: isoTime(failure.at) }] : []),
    ...(await findRequestExceptions(context, owners, from)).map((one) => ({ ...one, kind: 'exception' as const })),
    ...(await findRequestTraces(context, owners, from)).map((one) => ({ ...one, kind: 'trace' as const })),
  ];
  return wholeTable(
    found.map(({ kind, timestamp, file, record }): Row => ({ kind, timestamp, file, record })),
    sql,
  );
}
