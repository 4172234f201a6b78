import type { TimeUnit } from '../../../common/time';
import { parseUnit } from '../durations';
import { UNIT_NAMES, unitNotice } from '../options';
import type { RequestValues } from '../telemetry/requests';
import type { Cells } from './cells';
import { inMilliseconds, isAmbiguous, readNumber } from './localeValues';
import type { TableProducer } from './producer';

const ODD_DURATION = 'Durations that are not numbers are left empty. Run "iislog check" to list them.';

const LOST_POINT =
  'Durations such as 1.993.518 are far too large if a spreadsheet took their decimal point for a thousands separator. Use the export as it was downloaded.';

const guessedUnitNotice = (name: string, unit: TimeUnit): string =>
  `The unit of ${name} is not known, so it is read as ${UNIT_NAMES[unit]}. If that is wrong, set the time-taken unit.`;

/** Sets the request's `time_taken`, and says which unit it was logged in. */
export function mapDuration(cells: Cells, producer: TableProducer, request: RequestValues): void {
  const at = cells.at('time_taken');
  if (at < 0) return;
  const { heading, locale, separator } = cells;
  const text = cells.text('time_taken') ?? '';
  const [, digits, word = ''] = (producer.isLenient ? null : /^([\d.,]+) ?(\p{L}+)$/u.exec(text)) ?? [];
  const ownUnit = word ? parseUnit(word) : undefined;
  const known = locale.options.timeTakenUnit ?? ownUnit ?? heading.units[at] ?? producer.detectUnit?.(cells);
  const isGuess = !known && producer.hasUnknownUnit === true;
  const unit = known ?? (isGuess ? locale.guessedUnit : producer.unit) ?? 'ms';

  // Files with semicolons use decimal commas. Elsewhere `15.625` has a fraction, as ASP.NET Core logs it.
  const hasDecimalCommas = separator === ';';
  const isWhole = unit !== 's' && producer.source !== 'telemetry' && (hasDecimalCommas || !text.includes('.'));
  const duration = ownUnit ? readNumber(digits, isWhole) : (cells.number('time_taken', isWhole) ?? NaN);
  const warn = (complaint: string, name?: string): void =>
    cells.addProblem('warning', 'odd-value', 'time_taken', complaint, name);
  if (Number.isNaN(duration)) {
    if (producer.isLenient || heading.isGuessed[at]) warn('is not a number', 'The duration');
    else cells.addProblem('error', 'bad-number', 'time_taken', 'is not a number');
    if (separator || heading.isGuessed[at]) cells.notify(ODD_DURATION);
    return;
  }
  // Whole numbers are no surprise from a producer that usually logs milliseconds.
  const isUsual = unit === producer.unit && Number.isInteger(duration) && (isWhole || !text.includes('.'));
  if (isGuess && !isUsual) cells.notify(guessedUnitNotice(heading.names[at], unit));
  else if (unit !== 'ms' && unit !== ownUnit) cells.notify(unitNotice(unit));
  if (duration < 0 && !producer.isLenient) warn('is negative');
  if (!isWhole && !hasDecimalCommas && isAmbiguous(text))
    warn(`is read as ${duration}, but its comma could also be a thousands separator`);
  if (!isWhole && /^\d+(\.\d{3}){2,}$/.test(text)) {
    warn(`is read as ${duration}, but it may have lost its decimal point`);
    cells.notify(LOST_POINT);
  }
  request.columns.time_taken = inMilliseconds(duration, unit);
  request.unit = unit;
  if (isGuess) request.unsureDuration = text;
}
