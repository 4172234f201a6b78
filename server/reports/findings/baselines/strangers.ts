import { total } from '../../aggregates';

/** A stranger is a client that never got anything from a site beyond its home page. */
export const strangersSql = (clients: string): string =>
  `SELECT site AS stranger_site, client AS stranger, ${total('requests')} AS stranger_requests FROM ${clients} AS chunks
WHERE client IS NOT NULL GROUP BY 1, 2 HAVING count(visit_bits) = 0`;

/** Joins `stranger` and `stranger_requests`, which are NULL for any other client, to the rows of an aggregate. */
export const joinStrangers = (tables: { strangers: string }): string =>
  `LEFT JOIN ${tables.strangers} AS strangers ON stranger_site IS NOT DISTINCT FROM site AND stranger = client`;
