import { looksLikeSeconds } from '../durations';
import { lineEnd } from '../lines';
import { isPrivate } from '../meanings/addresses';
import { readText } from './entryValues';
import type { Layout, Sampled } from './layout';
import { isAddressText } from './numbers';
import type { LineParser } from './parser';

/** Finds out from a log's first entries what its header does not say. */

const MAX_LINES = 100;
const HTTP_METHOD = /^(GET|POST|HEAD|PUT|DELETE|PATCH|OPTIONS)$/;
const COMMANDS = {
  ftp: /^(\[\d+\]\w+|(Control|Data)Channel(Opened|Closed)|USER|PASS|AUTH|PBSZ|PROT|SYST|FEAT|OPTS|X?[PC]WD|CDUP|TYPE|PASV|EPSV|PORT|EPRT|LIST|NLST|MLSD|SIZE|MDTM|REST|RETR|STOR|APPE|DELE|RNFR|RNTO|X?MKD|X?RMD|NOOP|QUIT)$/i,
  smtp: /^(EHLO|HELO|STARTTLS|AUTH|MAIL|RCPT|DATA|BDAT|RSET|VRFY|XEXCH50|TIMEOUT|NOOP|QUIT)$/i,
};

/** The values of one entry, by their columns. */
type Row = Record<string, string | undefined>;

/** `parser` is new, and has the file's state. Returns undefined if the entries add nothing to the header. */
export function sampleEntries(head: Buffer, parser: LineParser): Sampled | undefined {
  const rows: Row[] = [];
  let layout: Layout | undefined;
  let fields: string | undefined;
  for (let start = 0, end = 0, line = 1; start < head.length && line <= MAX_LINES; start = end + 1, line++) {
    if (parser.parse(head, start, (end = lineEnd(head, start)), line) !== 'entry' || !parser.layout) continue;
    if (!layout) {
      if (!hasOpenQuestion(parser.layout, readText(parser, 'cs_method'))) return undefined;
      [layout, fields] = [parser.layout, parser.snapshot().fields];
    } else if (parser.layout.syntax !== layout.syntax || parser.snapshot().fields !== fields) break;
    rows.push(Object.fromEntries(layout.fields.map(({ column }) => [column, readText(parser, column)])));
  }
  if (!layout) return undefined;
  const service = findService(rows);
  const isInSeconds = lacksUnit(layout) && looksLikeSeconds(rows.flatMap((row) => row.time_taken ?? []));
  const client = layout.clientCandidates?.find(({ column }) => holdsClients(rows, column));
  if (!service && !isInSeconds && !client) return undefined;
  return { service: service && { name: service, fields }, isInSeconds, clientColumn: client?.column };
}

const lacksUnit = ({ syntax, duration, producer }: Layout): boolean =>
  syntax === 'w3c' && duration >= 0 && !producer.unit;

/** For most logs, the first entry shows that no more need to be read. */
function hasOpenQuestion(layout: Layout, method = ''): boolean {
  if (!layout.isRequestLog || layout.table) return false;
  return !HTTP_METHOD.test(method) || lacksUnit(layout) || Boolean(layout.clientCandidates?.length);
}

function findService(rows: Row[]): keyof typeof COMMANDS | undefined {
  // Scanners send mail commands to web servers too, which refuse them.
  const isWeb = ({ cs_method = '', s_reason }: Row): boolean => HTTP_METHOD.test(cs_method) || s_reason !== undefined;
  if (rows.some(isWeb)) return undefined;
  const count = (service: keyof typeof COMMANDS): number =>
    rows.filter(
      ({ cs_method = '', s_sitename = '', cs_username = '', sc_status }) =>
        s_sitename.toLowerCase().includes(`${service}svc`) ||
        (service === 'smtp' && cs_username.startsWith('OutboundConnection')) ||
        (COMMANDS[service].test(cs_method) && sc_status !== '400' && sc_status !== '405'),
    ).length;
  const service = count('smtp') > count('ftp') ? 'smtp' : 'ftp';
  return count(service) * 2 > rows.length ? service : undefined;
}

/** Whether a column holds only addresses, and among them a public one that is not the direct client's. */
function holdsClients(rows: Row[], column: string): boolean {
  const pairs = rows.flatMap((row) => (row[column] ? { address: row[column].split(',', 1)[0], direct: row.c_ip } : []));
  return (
    pairs.every(({ address }) => isAddressText(address)) &&
    pairs.some(({ address, direct }) => address !== direct && !isPrivate(address))
  );
}
