import { createHash } from 'node:crypto';
import type { Catalog, Source, Work } from '../../../common/protocol/catalog';
import { counted } from '../../../common/units';
import { type ReadOptions, codePageNotice } from '../../formats/options';
import { isOnlyExport } from '../../formats/text/exportMark';
import { sameHoursWarnings } from '../../ingest/copies/sameHours';
import { findOtherServices } from '../../sources/otherServices';
import { REASONS, beginsAsExport } from '../../sources/reasons';
import { type Batch, readBatch } from './batch';
import type { Cluster } from './cluster';
import type { DescribedLog } from './counts';
import type { ClusterFile } from './files';

/** The parsed rows of a set of files, cached on the cluster. */
export interface ClusterDataset {
  catalog: Catalog;
  batches: Batch[];
  /** Maps each included log to the batch that holds its current content. */
  owners: Map<string, Batch>;
}

export function hashDataset(cluster: Cluster, files: ClusterFile[]): string {
  const hash = createHash('sha1').update(cluster.id);
  for (const { name, stamp } of files) hash.update(`${name}\n${stamp}\n`);
  return hash.digest('hex');
}

/**
 * Reads the files that changed since the last full read as a second batch. Once those make up half of the bytes, it
 * reads everything again.
 */
export async function readDataset(
  cluster: Cluster,
  files: ClusterFile[],
  previous: ClusterDataset | undefined,
  options: ReadOptions,
  work: Work,
): Promise<ClusterDataset> {
  const base = previous?.batches[0];
  const changed = files.filter(({ name, stamp }) => base?.stamps.get(name) !== stamp);
  const totalSize = (some: ClusterFile[]): number => some.reduce((sum, file) => sum + file.size, 0);
  const keepsBase = base !== undefined && totalSize(changed) * 2 < totalSize(files);
  const latest = await readBatch(cluster, keepsBase ? changed : files, options, work);
  const batches = keepsBase ? [base, latest] : [latest];

  const catalog: Catalog = { version: hashDataset(cluster, files), files: [], leftOut: [], logged: {}, warnings: [] };
  const owners = new Map<string, Batch>();
  const logged = new Map<Source, Set<string>>();
  const findOwner = (name: string): Batch => (latest.stamps.has(name) ? latest : batches[0]);
  const hasOriginals = files.some(({ name }) => {
    const log = findOwner(name).logs.get(name);
    return log && !isExport(log);
  });
  const otherServices = findOtherServices(
    files.flatMap(({ name }) => {
      const log = findOwner(name).logs.get(name);
      const hasRequests = log && log.summary.entries > 0 && log.logged.length > 0;
      return log ? { file: name, producers: hasRequests ? log.summary.producers : [] } : [];
    }),
  );
  catalog.warnings.push(...otherServices.warnings);
  for (const { name, named } of files) {
    const batch = findOwner(name);
    const log = batch.logs.get(name);
    const leaveOut = (reason: string | undefined): unknown => reason && catalog.leftOut.push({ file: name, reason });
    if (!log) leaveOut(batch.leftOut.get(name));
    else if (isExport(log) && hasOriginals && !named) leaveOut(REASONS.export);
    else if (otherServices.reasons.has(name)) leaveOut(otherServices.reasons.get(name));
    else {
      const { summary, outline } = log;
      if (outline.exportMark && !isExport(log) && files.length > 1) catalog.warnings.push(beginsAsExport(name));
      catalog.files.push(
        outline.usesCodePage ? { ...summary, notices: [...summary.notices, codePageNotice(options)] } : summary,
      );
      owners.set(name, batch);
      for (const [source, columns] of log.logged)
        logged.set(source, new Set([...(logged.get(source) ?? []), ...columns]));
    }
  }
  for (const { file, sources } of catalog.files)
    if (sources.length === 0) catalog.leftOut.push({ file, reason: REASONS.noRequests });
  for (const [source, columns] of logged) catalog.logged[source] = [...columns];
  const counting = [...owners].flatMap(([name, batch]) => batch.logs.get(name) ?? []);
  catalog.warnings.push(...copyWarnings(counting), ...sameHoursWarnings(counting.flatMap((log) => log.hours ?? [])));
  return { catalog, batches, owners };
}

function isExport({ outline, summary }: DescribedLog): boolean {
  return isOnlyExport(outline.exportMark, [summary], outline.runs.at(-1)?.state);
}

/** Only the first lines of a log reach this machine, so a copy can be suspected but not confirmed. */
function copyWarnings(logs: DescribedLog[]): string[] {
  const seen = new Map<string, string>();
  const pairs: string[] = [];
  for (const { file, outline } of logs.filter(({ summary }) => summary.entries > 0)) {
    const duplicate = seen.get(outline.opening);
    if (duplicate) pairs.push(`${duplicate} and ${file.name}`);
    else seen.set(outline.opening, file.name);
  }
  if (pairs.length === 0) return [];
  const more = pairs.length > 1 ? ` (and ${counted(pairs.length - 1, 'more pair')})` : '';
  return [
    `${pairs[0]}${more} begin with the same lines, so one may be a copy. Spark cannot check this, and counts both.`,
  ];
}
