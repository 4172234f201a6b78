import type { TimeUnit } from '../../../common/time';
import { unitNotice } from '../options';
import { asText, dig } from '../telemetry/json';
import { type RequestValues, hasFailed, splitTarget } from '../telemetry/requests';
import type { Cells } from './cells';
import { EXCHANGE, FRONT_DOOR, GATEWAY, type Product } from './products';
import { inMilliseconds, isAmbiguous, readTruth } from './spellings';

const GATEWAY_ASSUMED =
  'Without instanceId, the version of the gateway is unknown: timeTaken is read as seconds, as v2 logs it. For v1, set the time-taken unit to ms.';

const ODD_DURATION = 'Durations that are no number are left empty; "iislog check" lists them.';

const LOST_POINT =
  'Durations such as 1.993.518 are far too large if a spreadsheet took their decimal point for a mark of thousands. Use the export as it was downloaded.';

/** Applications report what they like, such as the result `OK`. A server that logs no number has a broken line. */
const isReported = ({ source }: Product): boolean => source === 'telemetry' || source === 'app-service';

/** A row in the columns of `requests`. `dimensions` are its custom ones, where it has any. */
export function mapRequest(cells: Cells, product: Product, dimensions: unknown): RequestValues {
  const columns: RequestValues['columns'] = {};
  for (const column of cells.heading.textColumns) columns[column] = cells.text(column);
  for (const column of cells.heading.integerColumns) {
    const number = cells.number(column, true);
    if (Number.isInteger(number)) columns[column] = number;
    else if (number !== undefined && !isReported(product))
      cells.complain('error', 'bad-number', column, `is not a ${Number.isNaN(number) ? '' : 'whole '}number`);
  }
  const unit = chooseUnit(cells, product);
  columns.time_taken = readDuration(cells, product, unit);

  const isTelemetry = product.source === 'telemetry';
  const url = cells.text('cs_uri') ?? asText(dig(dimensions, 'HttpPath'));
  const target = url !== undefined || isTelemetry ? splitTarget(url, isTelemetry ? cells.text('name') : undefined) : {};
  for (const column in target) columns[column] ??= target[column];
  columns.cs_method ??= asText(dig(dimensions, 'HttpMethod'));
  if (!isTelemetry && product.source !== 'logs') columns.s_sitename ??= parseSiteName(cells.text('resource'));
  if (product === FRONT_DOOR) columns.cs_host = asText(columns.cs_host)?.replace(/:(80|443)$/, '');
  if (product === EXCHANGE) {
    columns.c_ip = cells.text('c_ip')?.split(/[\s,]/, 1)[0];
    columns.cs_uri_query = cells.text('cs_uri_query')?.replace(/^\?/, '') || undefined;
  }

  const status = columns.sc_status as number | undefined;
  // Front Door logs the status 0 when the origin did not answer in time.
  const failed =
    hasFailed(isTelemetry ? readSuccess(cells) : undefined, status) || (product === FRONT_DOOR && status === 0);
  return { columns, failed, unit: columns.time_taken === undefined ? undefined : unit };
}

function readSuccess(cells: Cells): unknown {
  return cells.separator ? readTruth(cells.text('success') ?? '') : cells.value('success');
}

/** The last name in an Azure resource id. Many apps have a slot named `staging`, so a slot keeps its app's. */
function parseSiteName(resource: string | undefined): string | undefined {
  return resource?.replace(/^.*\/([^/]*)\/slots\/([^/]*)$|^.*\//is, (_, app, slot) => (app ? `${app}/${slot}` : ''));
}

function chooseUnit(cells: Cells, product: Product): TimeUnit {
  const at = cells.at('time_taken');
  const stated = isReported(product) ? 'ms' : (cells.heading.units[at] ?? cells.spelling.options.timeTakenUnit);
  if (stated || product !== GATEWAY || at < 0) return stated ?? product.unit ?? 'ms';
  // Version 1 logs whole milliseconds, and version 2 seconds.
  const hasFraction = !Number.isInteger(cells.number('time_taken', false));
  if (hasFraction || (cells.other('transactionid') ?? cells.other('serverstatus'))) return 's';
  const instance = cells.other('instanceid');
  if (!instance) cells.notify(GATEWAY_ASSUMED);
  return /^ApplicationGatewayRole/i.test(instance ?? '') ? 'ms' : 's';
}

function readDuration(cells: Cells, product: Product, unit: TimeUnit): number | undefined {
  const text = cells.text('time_taken') ?? '';
  // Who separates values by semicolons writes decimal commas. Elsewhere `15.625` has a fraction, as ASP.NET Core logs it.
  const hasDecimalCommas = cells.separator === ';';
  const isWhole = unit === 'ms' && product.source !== 'telemetry' && (hasDecimalCommas || !text.includes('.'));
  const duration = cells.number('time_taken', isWhole);
  if (duration === undefined) return undefined;
  if (Number.isNaN(duration)) {
    if (isReported(product)) cells.complain('warning', 'odd-value', 'time_taken', 'is not a number', 'The duration');
    else cells.complain('error', 'bad-number', 'time_taken', 'is not a number');
    if (cells.separator) cells.notify(ODD_DURATION);
    return undefined;
  }
  if (unit !== 'ms') cells.notify(unitNotice(unit));
  if (duration < 0 && !isReported(product)) cells.complain('warning', 'odd-value', 'time_taken', 'is negative');
  if (!isWhole && !hasDecimalCommas && isAmbiguous(text))
    cells.complain('warning', 'odd-value', 'time_taken', `is read as ${duration}; its comma could also mark thousands`);
  if (!isWhole && /^\d+(\.\d{3}){2,}$/.test(text)) {
    cells.complain('warning', 'odd-value', 'time_taken', `is read as ${duration}; it may have lost its decimal point`);
    cells.notify(LOST_POINT);
  }
  return inMilliseconds(duration, unit);
}
