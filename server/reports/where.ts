import { Failure } from '../../common/failure';
import { type Condition, type Filter, OPERATORS } from '../../common/protocol/filter';
import { parseDate, parseDateTime, plainTime } from '../../common/time';
import { type ReportContext, chosenSources, requestSources } from './context';
import { type FieldSql, fieldSql } from './fields';

type Context = Pick<ReportContext, 'dialect' | 'catalog'>;

/** ISO 8601, or a date alone for its midnight. Without an offset it is UTC. */
export function parseMoment(text: string): number {
  const moment = /^\d{4}-/.test(text) ? (text.length <= 10 ? parseDate(text, false) : parseDateTime(text)) : NaN;
  if (Number.isNaN(moment))
    throw new Failure(`"${text}" is not a time. Write it like 2024-03-01 or 2024-03-01T14:10:00Z.`);
  return moment;
}

export function timeSql(moment: string | number): string {
  return `TIMESTAMP '${plainTime(typeof moment === 'string' ? parseMoment(moment) : moment)}'`;
}

export function periodSql(from: string | number, to: string | number): string {
  return `(timestamp >= ${timeSql(from)} AND timestamp < ${timeSql(to)})`;
}

/** `FROM requests WHERE …` for a filter and any further conditions. */
export function fromRequests(context: Context, filter: Filter, ...further: string[]): string {
  const terms = [...filterTerms(context, filter), ...further];
  return `FROM requests${terms.length > 0 ? `\nWHERE ${terms.join('\n  AND ')}` : ''}`;
}

function filterTerms(context: Context, filter: Filter): string[] {
  const terms: string[] = [];
  const chosen = chosenSources(context.catalog, filter);
  if (requestSources(context.catalog).some((source) => !chosen.includes(source))) {
    terms.push(`source = ${context.dialect.text(chosen[0])}`);
  }
  if (filter.from) terms.push(`timestamp >= ${timeSql(filter.from)}`);
  if (filter.to) terms.push(`timestamp < ${timeSql(filter.to)}`);
  const alternatives = new Map<string, string[]>();
  for (const condition of filter.conditions) {
    const field = fieldSql(context, condition.field);
    const sql = conditionSql(context, field, condition);
    if (condition.operator === '=') alternatives.set(field.sql, [...(alternatives.get(field.sql) ?? []), sql]);
    else terms.push(sql);
  }
  for (const options of alternatives.values())
    terms.push(options.length > 1 ? `(${options.join(' OR ')})` : options[0]);
  return terms;
}

function conditionSql(context: Context, field: FieldSql, condition: Condition): string {
  const { operator, value } = condition;
  const { sql } = field;
  // Excluding a value keeps the rows where the field is absent.
  const negated = (match: string): string => `(${sql} IS NULL OR NOT (${match}))`;
  if (value === null) {
    if (operator === '=' || operator === '!=') return `${sql} IS ${operator === '=' ? '' : 'NOT '}NULL`;
    throw new Failure(`An absent value can only be compared with = or !=, not with ${operator}.`);
  }
  if (operator === '~' || operator === '!~') {
    const text = field.type === 'text' ? sql : `CAST(${sql} AS STRING)`;
    const match = `contains(lower(${text}), lower(${context.dialect.text(value)}))`;
    return operator === '~' ? match : negated(match);
  }
  const statusClass = sql === 'sc_status' ? /^(\d)xx$/i.exec(value)?.[1] : undefined;
  if (statusClass && (operator === '=' || operator === '!=')) {
    const match = `${sql} BETWEEN ${statusClass}00 AND ${statusClass}99`;
    return operator === '=' ? match : negated(match);
  }
  if (!OPERATORS.includes(operator)) throw new Failure(`"${operator}" is no operator.`);
  return `${sql} ${operator === '!=' ? 'IS DISTINCT FROM' : operator} ${literal(context, field, condition.field, value)}`;
}

function literal({ dialect }: Context, { type }: FieldSql, name: string, value: string): string {
  if (type === 'text') return dialect.text(value);
  if (type === 'time') return timeSql(value);
  if (type === 'boolean' ? /^(true|false)$/i.test(value) : /^-?\d{1,18}(\.\d+)?$/.test(value))
    return value.toLowerCase();
  throw new Failure(`${name} takes ${type === 'boolean' ? 'true or false' : 'a number'}, not "${value}".`);
}
