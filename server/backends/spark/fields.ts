import type { Fields } from '../../formats/telemetry/fieldColumns';
import { type Shape, widen } from '../../formats/telemetry/shape';
import type { Cluster } from './cluster';
import type { ClusterDataset } from './dataset';
import { readSample, sampleSql } from './parsing/json';
import { telemetryRows } from './views';

/** Finds the fields of each telemetry table and a type that fits all their values, from one sample per shape. */
export async function fieldsOfTables(
  cluster: Cluster,
  dataset: ClusterDataset,
  signal?: AbortSignal,
): Promise<Map<string, Fields>> {
  const branches = telemetryRows(dataset, "kind = 'entries'").map(
    (from) => `SELECT table_name, explode(members) AS (field, member) ${from}`,
  );
  if (branches.length === 0) return new Map();
  const sql = `SELECT DISTINCT table_name, field, ${sampleSql('member')} AS sample
FROM (${branches.join(' UNION ALL ')}) WHERE member IS NOT NULL`;
  const tables = new Map<string, Fields>();
  for await (const { rows } of cluster.session.run(sql, { signal }))
    for (const [table, field, sample] of rows as string[][]) {
      const fields = tables.get(table) ?? new Map<string, Shape>();
      tables.set(table, fields.set(field, widen(fields.get(field) ?? 'null', readSample(sample))));
    }
  return new Map([...tables].sort(([a], [b]) => (a < b ? -1 : 1)));
}
