import type { TimeUnit } from '../../../common/time';
import { NO_TIME_NOTICE, type ReadOptions, UNIT_NAMES, unitNotice, zoneNotice } from '../options';
import type { Layout } from './layout';
import { CONFIGURED } from './logFormat';
import { EXTRA_FIELDS, type ExtraField } from './ncsaExtras';

/** Says what was assumed to read a layout. `loggedUnit` is the unit of time-taken that the log or its producer names. */
export function describeLayout(
  layout: Layout,
  extraFields: ExtraField[],
  loggedUnit: TimeUnit | undefined,
  options: ReadOptions,
): string[] {
  const { syntax, inferred, fields, forwarded } = layout;
  if (!layout.isRequestLog)
    return ['These entries have no URI, method or status field, so they are not requests and are left out of reports.'];
  const notices: string[] = [];
  if (options.logFormat && (syntax === 'ncsa' || (inferred && inferred !== CONFIGURED)))
    notices.push('Some lines do not match the configured log format, so their fields are guessed from their values.');
  if (inferred && inferred !== CONFIGURED) {
    const names = fields.map((field) => field.name).join(' ');
    notices.push(
      `The log has no #Fields line, so it is read as the ${inferred} layout (${names}). If that is wrong, set the log format to the names of its fields.`,
    );
  }
  notices.push(...extraFields.map((extraField) => describeExtraField(extraField, options)));
  if (layout.duration >= 0) notices.push(...describeUnit(layout, loggedUnit, options));
  if (forwarded !== undefined)
    notices.push(`The field ${fields[forwarded].name} is read as the address of the client behind a proxy.`);
  if (layout.local) notices.push(zoneNotice(options));
  if (layout.time < 0 && layout.datetime < 0) {
    notices.push(
      layout.date < 0 ? NO_TIME_NOTICE : 'The log has dates but no times, so every entry is shown at midnight.',
    );
  }
  return notices;
}

function describeExtraField(extraField: ExtraField, options: ReadOptions): string {
  if (extraField === 'localTime') return zoneNotice(options);
  const { column, notice, unit } = EXTRA_FIELDS[extraField];
  const inUnit = column === 'time_taken' && !unit ? `, in ${UNIT_NAMES[options.timeTakenUnit ?? 's']}` : '';
  return `${notice}${inUnit}. To say what each value is, set the log format to the server's log_format or LogFormat.`;
}

function describeUnit(
  { syntax, unit, logFormat }: Layout,
  loggedUnit: TimeUnit | undefined,
  options: ReadOptions,
): string[] {
  if (loggedUnit && loggedUnit !== unit) {
    return [
      `This log normally gives time-taken in ${UNIT_NAMES[loggedUnit]}, but it is read in ${UNIT_NAMES[unit]} because the time-taken unit is set.`,
    ];
  }
  if (syntax === 'ncsa') return [];
  if (loggedUnit || options.timeTakenUnit) return unit === 'ms' ? [] : [unitNotice(unit)];
  if (logFormat) {
    return [
      '%D is read as microseconds, as Apache and Tomcat 10 write it. Tomcat 9 and older write milliseconds: for those, set the time-taken unit to ms.',
    ];
  }
  const why = unit === 's' ? ' and its durations have fractions' : '';
  return [
    `The program that wrote this log is unknown${why}, so time-taken is read as ${UNIT_NAMES[unit]}. If it uses another unit, set the time-taken unit.`,
  ];
}
