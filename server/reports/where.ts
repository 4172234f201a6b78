import { Failure } from '../../common/failure';
import { type Condition, type Filter, OPERATORS } from '../../common/protocol/filter';
import { parseMoment, parseTime, plainTime } from '../../common/time';
import { timeSql } from '../sql/time';
import { type FieldSql, chosenSources, isLogged, requestSources } from './context';
import { type Field, fieldSql, keySql } from './fields';
import { findSiteId, findSitesNamed } from './siteNames';
import { subnetPattern } from './subnets';
import { type SearchContext as Context, anyFieldHas, containsSql, findSearchWord } from './textSearch';

/** `FROM requests WHERE …` for a filter and any further conditions. */
export function fromRequests(context: Context, filter: Filter, ...further: string[]): string {
  return `FROM requests${whereRequests(context, filter, ...further)}`;
}

function whereRequests(context: Context, filter: Filter, ...further: string[]): string {
  const hasOtherEntries =
    isLogged(context, filter, 's_reason') || chosenSources(context.catalog, filter).includes('exchange');
  const isRequest = hasOtherEntries ? ['weight > 0'] : [];
  return whereClause([...filterTerms(context, filter), ...isRequest, ...further]);
}

/** Like `fromRequests`, but it includes the entries that are not requests: HTTPERR's closed connections, and Exchange's own activity. */
export function fromEntries(context: Context, filter: Filter, ...further: string[]): string {
  return `FROM requests${whereClause([...filterTerms(context, filter), ...further])}`;
}

/** Conditions as one SQL expression. Only the source of `filter` is used. */
export function conditionsSql(context: Context, { source }: Filter, conditions: Condition[]): string {
  return `(${['true', ...filterTerms(context, { source, conditions })].join(' AND ')})`;
}

const whereClause = (terms: string[]): string => (terms.length > 0 ? `\nWHERE ${terms.join('\n  AND ')}` : '');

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
    const { operator } = condition;
    const word = findSearchWord(context, condition);
    if (word !== undefined) {
      const match = anyFieldHas(context, filter, word);
      terms.push(operator === '~' ? match : `NOT coalesce(${match}, false)`);
      continue;
    }
    const field = fieldSql(context, condition.field);
    const sql = conditionSql(context, field, checkChoice(field, withSiteId(context, field, condition)));
    const group = `${condition.step ?? 0} ${field.sql}`;
    if (operator === '=') alternatives.set(group, [...(alternatives.get(group) ?? []), sql]);
    else terms.push(sql);
  }
  for (const options of alternatives.values())
    terms.push(options.length > 1 ? `(${options.join(' OR ')})` : options[0]);
  return terms;
}

/**
 * Refuses a value that a closed field never has, because the condition would silently match nothing, or everything.
 * This cannot be done while parsing: a log may have a field of its own with the same name.
 */
function checkChoice({ type, choices }: FieldSql, condition: Condition): Condition {
  const { field, operator, value } = condition;
  const allowed = type === 'boolean' ? ['true', 'false'] : choices;
  if (!allowed || value === null || /[<>]/.test(operator)) return condition;
  const isPart = operator === '~' || operator === '!~';
  const typed = type === 'number' && !isPart ? String(Number(value)) : value.toLowerCase();
  if (allowed.some((choice) => (isPart ? choice.includes(typed) : choice === typed)))
    return type === 'text' ? { ...condition, value: typed } : condition;
  const named =
    type === 'number'
      ? `a whole number from ${allowed[0]} to ${allowed.at(-1)}`
      : `${allowed.slice(0, -1).join(', ')} or ${allowed.at(-1)}`;
  const advice = /[,|]/.test(value) ? ' To match several values, write one condition for each.' : '';
  throw new Failure(`${field} takes ${named}, not "${value}".${advice}`);
}

/** A site can be given by its name. */
function withSiteId({ catalog }: Context, { sql }: FieldSql, condition: Condition): Condition {
  const { operator, value } = condition;
  const isName = sql === 'site' && value !== null && (operator === '=' || operator === '!=');
  return isName ? { ...condition, value: findSiteId(catalog, value) } : condition;
}

function conditionSql(context: Context, field: Field, condition: Condition): string {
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
    const named = sql === 'site' ? findSitesNamed(context.catalog, (name) => name.includes(value.toLowerCase())) : [];
    const contains = containsSql(context, text, value);
    const byName = field.isCoded
      ? containsSql(context, keySql(field), value)
      : named.length > 0 && context.dialect.isOneOf(sql, named);
    const match = byName ? `(${contains} OR ${byName})` : contains;
    return operator === '~' ? match : negated(match);
  }
  const match = (operator === '=' || operator === '!=') && looseMatchSql(context, field, value);
  if (match) return operator === '=' ? match : negated(match);
  if (!OPERATORS.includes(operator)) throw new Failure(`"${operator}" is not an operator.`);
  return `${sql} ${operator === '!=' ? 'IS DISTINCT FROM' : operator} ${literal(context, field, condition.field, value)}`;
}

/** The test for `=`, if the value stands for several: a class of statuses, a subnet, or any spelling of a name. */
function looseMatchSql({ dialect }: Context, field: Field, value: string): string | undefined {
  const statusClass = field.sql === 'sc_status' && /^(\d)xx$/i.exec(value)?.[1];
  if (statusClass) return `sc_status BETWEEN ${statusClass}00 AND ${statusClass}99`;
  const subnet = field.isAddress && subnetPattern(value);
  if (subnet) return dialect.matches(field.sql, subnet);
  return field.normalise && `${keySql(field)} = ${field.normalise(dialect.text(value))}`;
}

function literal({ dialect }: Context, { type }: FieldSql, name: string, value: string): string {
  if (type === 'text') return dialect.text(value);
  if (type === 'moment') return timeSql(value);
  if (type === 'date') {
    if (value.length > 10) throw new Failure(`${name} takes a day such as 2024-03-01, not "${value}".`);
    return `DATE '${plainTime(parseMoment(value)).slice(0, 10)}'`;
  }
  if (type === 'time') {
    const sinceMidnight = parseTime(value);
    if (Number.isNaN(sinceMidnight)) throw new Failure(`${name} takes a time of day such as 14:10, not "${value}".`);
    // As text, which DuckDB casts and Spark compares. Spark writes no zeros at the end of a fraction.
    return `'${plainTime(sinceMidnight)
      .slice(11)
      .replace(/(\.\d+?)0+$/, '$1')}'`;
  }
  if (type === 'boolean' ? /^(true|false)$/i.test(value) : /^-?\d{1,18}(\.\d+)?$/.test(value))
    return value.toLowerCase();
  throw new Failure(`${name} takes ${type === 'boolean' ? 'true or false' : 'a number'}, not "${value}".`);
}
