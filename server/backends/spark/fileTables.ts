import type { Cluster } from './cluster';
import { quoted, text } from './parsing/sql';
import { SparkFailure, type SparkWork } from './transport';

interface FileTable {
  format: 'text' | 'binaryFile';
  /** The columns to select from that format. */
  columns: string;
  path: string;
  options?: Record<string, string>;
}

/**
 * Creates or replaces `view`. Returns SQL for its rows, each with the `uri` of its file and the `start` of its split.
 * Spark 3.3 has those only as functions, which Databricks refuses. Spark 4 has columns, which a plain view hides.
 */
export async function openFiles(
  cluster: Cluster,
  view: string,
  { format, columns, path, options }: FileTable,
  { signal }: SparkWork,
): Promise<string> {
  const create = `CREATE OR REPLACE TEMPORARY VIEW ${view}`;
  const all = Object.entries({ ...options, recursiveFileLookup: 'true' });
  const listed = all.map(([name, value]) => `${name} = ${text(value)}`).join(', ');
  const plainView = `${create} USING ${format} OPTIONS (path = ${text(path)}, ${listed})`;
  if (cluster.isOlderThan('4')) {
    await cluster.rows(plainView, { signal });
    return `(SELECT input_file_name() AS uri, input_file_block_start() AS start, ${columns} FROM ${view})`;
  }
  const origin = '_metadata.file_path AS uri, _metadata.file_block_start AS start';
  const sql = `${create} AS SELECT ${origin}, ${columns} FROM ${format}.${quoted(path)} WITH (${listed})`;
  try {
    await cluster.withFiles(sql, { signal });
  } catch (error) {
    // A query on files hides why the storage refused access. Creating a plain view fails with the real cause.
    if (error instanceof SparkFailure) await cluster.rows(plainView, { signal });
    throw error;
  }
  return view;
}
