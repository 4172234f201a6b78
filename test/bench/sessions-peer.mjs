// The peer: the usual window query, on the Parquet that duckdb-peer.mjs wrote. Usage: PARQUET
import { DuckDBInstance } from '@duckdb/node-api';

const connection = await (await DuckDBInstance.create()).connect();
const result = await connection.runAndReadAll(`
  SELECT c_ip AS client, min(t) AS start, max(t), CAST(count(*) AS INTEGER) AS count, count_if(sc_status >= 400)
  FROM (
    SELECT *, sum(opens) OVER (PARTITION BY c_ip ORDER BY t, opens DESC ROWS UNBOUNDED PRECEDING) AS visit
    FROM (
      SELECT c_ip, date + time AS t, sc_status,
        CASE WHEN t - lag(t) OVER (PARTITION BY c_ip ORDER BY t) <= INTERVAL 30 MINUTE THEN 0 ELSE 1 END AS opens
      FROM '${process.argv[2]}'))
  GROUP BY c_ip, visit ORDER BY count DESC, start, client LIMIT 25`);
console.log(JSON.stringify(result.getRowObjectsJson()));
