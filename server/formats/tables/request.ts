import { asText, dig } from '../telemetry/json';
import { type RequestValues, hasFailed, splitTarget } from '../telemetry/requests';
import type { Cells } from './cells';
import { mapDuration } from './duration';
import { readTruth } from './localeValues';
import type { TableProducer } from './producer';

const REQUEST_LINE = /^([A-Z-]+) (.+?)(?: (HTTP\/[\d.]+))?$/s;
const ADDRESS_WITH_PORT = /^(?:([\d.]+)|\[(.+)\]):(\d{1,5})$/;

/** Maps a row to the columns of `requests`. `dimensions` are its custom dimensions, if it has any. */
export function mapRequest(cells: Cells, producer: TableProducer, dimensions: unknown): RequestValues {
  const columns: RequestValues['columns'] = {};
  for (const column of cells.heading.textColumns) columns[column] = cells.text(column);
  for (const column of cells.heading.integerColumns) {
    const number = cells.number(column, true);
    if (Number.isInteger(number)) columns[column] = number;
    else if (number !== undefined && !producer.isLenient) {
      const severity = cells.heading.isGuessed[cells.at(column)] ? 'warning' : 'error';
      cells.addProblem(severity, 'bad-number', column, `is not a ${Number.isNaN(number) ? '' : 'whole '}number`);
    }
  }

  const isTelemetry = producer.source === 'telemetry';
  const url = isTelemetry ? (cells.text('cs_uri') ?? asText(dig(dimensions, 'HttpPath'))) : readTarget(cells, columns);
  const target = url !== undefined || isTelemetry ? splitTarget(url, isTelemetry ? cells.text('name') : undefined) : {};
  for (const column in target) columns[column] ??= target[column];
  columns.cs_method ??= asText(dig(dimensions, 'HttpMethod'));
  if (!isTelemetry && producer.source !== 'logs') columns.s_sitename ??= parseSiteName(cells.text('resource'));
  if (!producer.isLenient) splitClientPort(columns);

  const failed = hasFailed(isTelemetry ? readSuccess(cells) : undefined, columns.sc_status as number | undefined);
  const request = { columns, failed };
  mapDuration(cells, producer, request);
  producer.adjust?.(request, cells);
  return request;
}

/** A request line goes first, because the URI beside it may be the one that the server rewrote it to. */
function readTarget(cells: Cells, columns: RequestValues['columns']): string | undefined {
  const line = cells.text('request_line');
  const [, method, target, version] = REQUEST_LINE.exec(line ?? '') ?? [];
  if (!target) return cells.text('cs_uri') ?? line;
  columns.cs_method ??= method;
  columns.cs_version ??= version;
  return target;
}

function splitClientPort(columns: RequestValues['columns']): void {
  const [, ipv4, ipv6, port] = ADDRESS_WITH_PORT.exec(asText(columns.c_ip) ?? '') ?? [];
  if (!port) return;
  columns.c_ip = ipv4 ?? ipv6;
  columns.c_port ??= Number(port);
}

function readSuccess(cells: Cells): unknown {
  return cells.separator ? readTruth(cells.text('success') ?? '') : cells.value('success');
}

/** Takes the last name in an Azure resource id. Many apps have a slot named `staging`, so a slot becomes `app/slot`. */
function parseSiteName(resource: string | undefined): string | undefined {
  return resource?.replace(/^.*\/([^/]*)\/slots\/([^/]*)$|^.*\//is, (_, app, slot) => (app ? `${app}/${slot}` : ''));
}
