import { BOTS, BROWSERS } from '../generator';

/** Logs whose lines mean more than their status says. The editor, DuckDB and Spark must agree on them. */

export const HTTPERR_LOG = [
  '#Software: Microsoft HTTP API 2.0',
  '#Fields: date time c-ip cs-method cs-uri sc-status s-siteid s-reason',
  '2024-03-01 10:00:00 192.0.2.1 GET /crash - 1 Connection_Abandoned_By_ReqQueue',
  '2024-03-01 10:00:01 192.0.2.1 POST /upload - 1 Timer_EntityBody',
  '2024-03-01 10:00:02 192.0.2.1 GET /shop 503 1 Disabled',
  '2024-03-01 10:00:03 192.0.2.1 - - - - Timer_ConnectionIdle',
  '2024-03-01 10:00:04 192.0.2.2 - - - - Timer_ConnectionIdle',
  '',
].join('\n');

export const W3CLOGGER_LOG = [
  '#Version: 1.0',
  '#Start-Date: 2024-03-01 10:00:00',
  '#Fields: date time cs-method cs-uri-stem sc-status time-taken',
  '2024-03-01 10:00:00 GET /ok 200 12.5',
  '2024-03-01 10:00:01 GET /boom - -',
  '2024-03-01 10:00:02 GET /boom - -',
  '2024-03-01 10:00:03 GET /hub 101 600000',
  '',
].join('\n');

const [chrome, iphone, bot] = [BROWSERS[0], BROWSERS[2], BOTS[0]].map((agent) => agent.replaceAll(' ', '+'));

/** The public addresses are those of a name server and a registry, as no documentation address has a country. */
export const VISITS_LOG = [
  '#Software: Microsoft Internet Information Services 10.0',
  '#Fields: c-ip X-Forwarded-For cs-uri-stem sc-status sc-bytes time-taken cs(User-Agent) cs(Referer)',
  `8.8.8.8 - / 200 100 10 ${chrome} https://Search.example.com/?q=a:1`,
  `10.0.0.9 193.0.6.139:5000,10.0.0.1 / 200 100 10 ${chrome} https://ann@search.example.com:8443/a`,
  `::ffff:8.8.8.8 - / 200 100 10 ${chrome} android-app://search.example.com`,
  `192.168.1.5 - /big 200 9000 10 ${iphone} http://[2001:db8::1]:80/`,
  `fe80::1%3 - /slow 200 100 900 ${bot} -`,
  'nonsense - /gone 404 100 10 - -',
  '',
].join('\n');
