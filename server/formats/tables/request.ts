import type { TimeUnit } from '../../../common/time';
import { unitNotice } from '../options';
import { asText, dig } from '../telemetry/json';
import { type RequestValues, hasFailed, splitTarget } from '../telemetry/requests';
import type { Cells } from './cells';
import type { TableProducer } from './producer';
import { inMilliseconds, isAmbiguous, readTruth } from './localeValues';

const ODD_DURATION = 'Durations that are not numbers are left empty. Run "iislog check" to list them.';

const LOST_POINT =
  'Durations such as 1.993.518 are far too large if a spreadsheet took their decimal point for a thousands separator. Use the export as it was downloaded.';

/** Maps a row to the columns of `requests`. `dimensions` are its custom dimensions, if it has any. */
export function mapRequest(cells: Cells, producer: TableProducer, dimensions: unknown): RequestValues {
  const columns: RequestValues['columns'] = {};
  for (const column of cells.heading.textColumns) columns[column] = cells.text(column);
  for (const column of cells.heading.integerColumns) {
    const number = cells.number(column, true);
    if (Number.isInteger(number)) columns[column] = number;
    else if (number !== undefined && !producer.isLenient)
      cells.addProblem('error', 'bad-number', column, `is not a ${Number.isNaN(number) ? '' : 'whole '}number`);
  }
  const unit = chooseUnit(cells, producer);
  columns.time_taken = readDuration(cells, producer, unit);

  const isTelemetry = producer.source === 'telemetry';
  const url = cells.text('cs_uri') ?? asText(dig(dimensions, 'HttpPath'));
  const target = url !== undefined || isTelemetry ? splitTarget(url, isTelemetry ? cells.text('name') : undefined) : {};
  for (const column in target) columns[column] ??= target[column];
  columns.cs_method ??= asText(dig(dimensions, 'HttpMethod'));
  if (!isTelemetry && producer.source !== 'logs') columns.s_sitename ??= parseSiteName(cells.text('resource'));

  const failed = hasFailed(isTelemetry ? readSuccess(cells) : undefined, columns.sc_status as number | undefined);
  const request = { columns, failed, unit: columns.time_taken === undefined ? undefined : unit };
  producer.adjust?.(request, cells);
  return request;
}

function readSuccess(cells: Cells): unknown {
  return cells.separator ? readTruth(cells.text('success') ?? '') : cells.value('success');
}

/** Takes the last name in an Azure resource id. Many apps have a slot named `staging`, so a slot becomes `app/slot`. */
function parseSiteName(resource: string | undefined): string | undefined {
  return resource?.replace(/^.*\/([^/]*)\/slots\/([^/]*)$|^.*\//is, (_, app, slot) => (app ? `${app}/${slot}` : ''));
}

function chooseUnit(cells: Cells, producer: TableProducer): TimeUnit {
  const at = cells.at('time_taken');
  const stated = producer.isLenient ? producer.unit : (cells.heading.units[at] ?? cells.locale.options.timeTakenUnit);
  return stated ?? (at < 0 ? undefined : producer.detectUnit?.(cells)) ?? producer.unit ?? 'ms';
}

function readDuration(cells: Cells, producer: TableProducer, unit: TimeUnit): number | undefined {
  const text = cells.text('time_taken') ?? '';
  // Files with semicolons use decimal commas. Elsewhere `15.625` has a fraction, as ASP.NET Core logs it.
  const hasDecimalCommas = cells.separator === ';';
  const isWhole = unit === 'ms' && producer.source !== 'telemetry' && (hasDecimalCommas || !text.includes('.'));
  const duration = cells.number('time_taken', isWhole);
  if (duration === undefined) return undefined;
  if (Number.isNaN(duration)) {
    if (producer.isLenient) cells.addProblem('warning', 'odd-value', 'time_taken', 'is not a number', 'The duration');
    else cells.addProblem('error', 'bad-number', 'time_taken', 'is not a number');
    if (cells.separator) cells.notify(ODD_DURATION);
    return undefined;
  }
  if (unit !== 'ms') cells.notify(unitNotice(unit));
  if (duration < 0 && !producer.isLenient) cells.addProblem('warning', 'odd-value', 'time_taken', 'is negative');
  if (!isWhole && !hasDecimalCommas && isAmbiguous(text))
    cells.addProblem(
      'warning',
      'odd-value',
      'time_taken',
      `is read as ${duration}, but its comma could also be a thousands separator`,
    );
  if (!isWhole && /^\d+(\.\d{3}){2,}$/.test(text)) {
    cells.addProblem(
      'warning',
      'odd-value',
      'time_taken',
      `is read as ${duration}, but it may have lost its decimal point`,
    );
    cells.notify(LOST_POINT);
  }
  return inMilliseconds(duration, unit);
}
