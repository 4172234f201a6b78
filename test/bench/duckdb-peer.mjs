// The peer: DuckDB's own CSV reader, with the schema typed by hand. Usage: scan|copy FOLDER [PARQUET]
import { DuckDBInstance } from '@duckdb/node-api';

const [mode, folder, parquet] = process.argv.slice(2);
const columns = `{date: 'DATE', time: 'TIME', s_ip: 'VARCHAR', cs_method: 'VARCHAR', cs_uri_stem: 'VARCHAR',
  cs_uri_query: 'VARCHAR', s_port: 'INTEGER', cs_username: 'VARCHAR', c_ip: 'VARCHAR', cs_user_agent: 'VARCHAR',
  cs_referer: 'VARCHAR', sc_status: 'INTEGER', sc_substatus: 'INTEGER', sc_win32_status: 'BIGINT', time_taken: 'INTEGER'}`;
const logs = `read_csv('${folder}/*.log', delim = ' ', quote = '', escape = '', nullstr = '-', skip = 4, header = false,
  auto_detect = false, columns = ${columns})`;
const connection = await (await DuckDBInstance.create()).connect();
if (mode === 'copy') await connection.run(`COPY (FROM ${logs}) TO '${parquet}'`);
else {
  const result = await connection.runAndReadAll(`SELECT cs_uri_stem AS resource, CAST(count(*) AS INTEGER) AS count,
    avg(time_taken) AS mean_ms FROM ${logs} GROUP BY 1 ORDER BY 3 DESC, 1 LIMIT 25`);
  console.log(JSON.stringify(result.getRowObjectsJson()));
}
