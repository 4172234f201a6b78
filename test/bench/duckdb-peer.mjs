// The peer: DuckDB's own readers, with the W3C schema typed by hand. Usage: scan|copy FOLDER [PARQUET] [w3c|json|csv]
import { DuckDBInstance } from '@duckdb/node-api';

const [mode, folder, parquet, format = 'w3c'] = process.argv.slice(2);
const columns = `{date: 'DATE', time: 'TIME', s_ip: 'VARCHAR', cs_method: 'VARCHAR', cs_uri_stem: 'VARCHAR',
  cs_uri_query: 'VARCHAR', s_port: 'INTEGER', cs_username: 'VARCHAR', c_ip: 'VARCHAR', cs_user_agent: 'VARCHAR',
  cs_referer: 'VARCHAR', sc_status: 'INTEGER', sc_substatus: 'INTEGER', sc_win32_status: 'BIGINT', time_taken: 'INTEGER'}`;
const logs = {
  w3c: `read_csv('${folder}/*.log', delim = ' ', quote = '', escape = '', nullstr = '-', skip = 4, header = false,
    auto_detect = false, columns = ${columns})`,
  json: `read_json('${folder}/*.json')`,
  csv: `read_csv('${folder}/*.csv')`,
}[format];
const [resource, duration] =
  format === 'w3c' ? ['cs_uri_stem', 'time_taken'] : [`regexp_extract(Url, '//[^/]*([^?]*)', 1)`, 'DurationMs'];
const connection = await (await DuckDBInstance.create()).connect();
if (mode === 'copy') await connection.run(`COPY (FROM ${logs}) TO '${parquet}'`);
else {
  const result = await connection.runAndReadAll(`SELECT ${resource} AS resource, CAST(count(*) AS INTEGER) AS count,
    avg(${duration}) AS mean_ms FROM ${logs} GROUP BY 1 ORDER BY 3 DESC, 1 LIMIT 25`);
  console.log(JSON.stringify(result.getRowObjectsJson()));
}
