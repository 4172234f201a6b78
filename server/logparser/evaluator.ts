import { unifyTypes, comparison } from './comparisons';
import { type Operands, testSql } from './conditions';
import { type Field, otherField } from './fields';
import { FUNCTIONS, REFUSED_FUNCTIONS, takes } from './functions';
import { AGGREGATES, type Aggregate } from './functions/aggregates';
import type { Caller } from './functions/definition';
import { suggestion } from './suggestion';
import { type Call, type Case, LogParserFailure, type Node, type Query, type Span } from './syntax/tree';
import { NULL, type Typed, type Value, integer, numberConstant, stringConstant } from './values';

export interface EvaluationContext extends Caller, Omit<Operands, 'value'> {
  /** What `*` stands for. */
  fields: Field[];
  /** The fields that take precedence over an alias of the same name. */
  namedFields: Field[];
  logged: ReadonlySet<string>;
  /** Called for each field that the query names. */
  uses(field: Field): void;
}

/** Aliases that refer to other aliases can nest deeper than the query's text does. */
const MAX_DEPTH = 400;
const PLACEHOLDER = /^(%.+%|\$.+|\{.*\})$/;

/** Collects the properties that a value inherits from its operands. */
function inherited(parts: Value[]): Pick<Value, 'aggregate' | 'ungrouped' | 'windowed' | 'local'> {
  return {
    aggregate: parts.find((part) => part.aggregate)?.aggregate,
    ungrouped: parts.find((part) => part.ungrouped)?.ungrouped,
    windowed: parts.some((part) => part.windowed),
    local: parts.some((part) => part.local),
  };
}

/** Turns the expressions of one SELECT into typed SQL. An alias is written out wherever it is used. */
export class Evaluator {
  private readonly aliases = new Map<string, Node>();
  private readonly unfolding = new Set<string>();
  private keys: string[] = [];
  private depth = 0;

  constructor(
    private readonly query: Query,
    private readonly context: EvaluationContext,
  ) {
    for (const { alias, node } of [...query.items, ...query.using].reverse())
      if (alias) this.aliases.set(alias.text.toLowerCase(), node);
  }

  /** From now on, these expressions count as grouped. */
  groupBy(keys: string[]): void {
    this.keys = keys;
  }

  ownField(name: string): Field | undefined {
    return this.context.namedFields.find((field) => field.name.toLowerCase() === name.toLowerCase());
  }

  value(node: Node): Value {
    if (++this.depth > MAX_DEPTH) throw new LogParserFailure('The query is nested too deeply.', node.at);
    const value = { ...this.evaluate(node), at: node.at };
    this.depth--;
    this.context.spend(value.sql, node.at);
    return this.keys.includes(value.sql) ? { ...value, ungrouped: undefined } : value;
  }

  test(node: Node): Value {
    const parts: Value[] = [];
    const value = (operand: Node): Value => parts[parts.push(this.value(operand)) - 1];
    const sql = testSql(node, { ...this.context, value });
    return { ...inherited(parts), ...integer(sql), at: node.at };
  }

  private evaluate(node: Node): Omit<Value, 'at'> {
    switch (node.kind) {
      case 'null':
        return NULL;
      case 'string':
        return stringConstant(node.text);
      case 'number': {
        const number = numberConstant(node.text);
        if (number) return number;
        throw new LogParserFailure('This number is too large.', node.at);
      }
      case 'name':
        return this.named(node.text, node.at);
      case 'call':
        return this.call(node);
      case 'case':
        return this.cases(node, node.at);
      default:
        throw new LogParserFailure('Expected a field, function or value here.', node.at);
    }
  }

  /** A field of the format takes precedence over an alias of the same name. */
  private named(name: string, at: Span): Omit<Value, 'at'> {
    const { context, aliases, unfolding } = this;
    const key = name.toLowerCase();
    const own = this.ownField(name);
    const alias = own || unfolding.has(key) ? undefined : aliases.get(key);
    if (alias) {
      unfolding.add(key);
      const value = this.value(alias);
      unfolding.delete(key);
      return { ...value, aggregate: value.aggregate && { ...value.aggregate, at } };
    }
    const field = own ?? otherField(name, context.logged);
    if (field) {
      context.uses(field);
      return { sql: field.sql, type: field.type, untyped: field.untyped, ungrouped: { text: name, at } };
    }
    if (unfolding.has(key)) throw new LogParserFailure(`The alias ${name} refers to itself.`, at);
    if (PLACEHOLDER.test(name)) throw new LogParserFailure(`Put a value in the place of ${name}.`, at);
    const known = [...context.namedFields.map((candidate) => candidate.name), ...aliases.keys()];
    throw new LogParserFailure(`${name} is neither a field of these logs nor an alias.${suggestion(name, known)}`, at);
  }

  private call(call: Call & { at: Span }): Omit<Value, 'at'> {
    const { name, text, at } = call;
    const definition = FUNCTIONS.get(name);
    const aggregate = AGGREGATES.get(name);
    const parameters = (definition ?? aggregate)?.[0];
    if (parameters === undefined) {
      if (this.aliases.has(text.toLowerCase())) return this.named(text, at);
      const why = REFUSED_FUNCTIONS.get(name);
      if (why) throw new LogParserFailure(`${name} is not supported: ${why}.`, at);
      const advice = suggestion(name, [...FUNCTIONS.keys(), ...AGGREGATES.keys()]);
      throw new LogParserFailure(`${name} is not a function of Log Parser.${advice}`, at);
    }
    if (!takes(parameters, call.args.length)) throw new LogParserFailure(`Write it as ${name}(${parameters}).`, at);
    if (call.on.length > 0 && !name.startsWith('PROP'))
      throw new LogParserFailure('Only PROPCOUNT and PROPSUM take ON.', at);
    if (!definition) return this.aggregated(call, aggregate as Aggregate);
    if (call.distinct) throw new LogParserFailure('Only an aggregate takes DISTINCT.', at);
    const args = call.args.map((arg) => this.value(arg));
    const result = definition[2](args, this.context);
    const isOfEntry = name === 'IN_ROW_NUMBER' || name === 'SEQUENCE';
    return { ...inherited(args), ...(isOfEntry && { ungrouped: { text, at } }), ...result };
  }

  private aggregated(call: Call & { at: Span }, [, , make]: Aggregate): Omit<Value, 'at'> {
    const { name, at } = call;
    const { keys } = this;
    const { rollup } = this.query;
    const countsRows = name.endsWith('COUNT') && call.args.length === 1 && call.args[0].kind === 'star';
    const everyField = call.distinct ? this.context.fields.map((field) => ({ ...field, at })) : [];
    const args: Value[] = countsRows ? everyField : call.args.map((arg) => this.value(arg));
    const inner = args.find((arg) => arg.aggregate || arg.windowed);
    if (inner) throw new LogParserFailure(`${name} cannot contain an aggregate or a row number.`, inner.at);
    const on = call.on.map((key) => this.value(key));
    const stray = [...on, ...(name === 'GROUPING' ? args : [])].find(({ sql }) => !keys.includes(sql));
    if (stray) throw new LogParserFailure('Expected a key of GROUP BY here.', stray.at);
    // Each level of a rollup covers all rows, so shares are computed per level.
    const parts = [...(rollup ? keys.map((key) => `grouping(${key})`) : []), ...on.map(({ sql }) => sql)];
    const whole = parts.length > 0 ? `PARTITION BY ${parts.join(', ')}` : '';
    const result = make({ args, distinct: call.distinct ? 'DISTINCT ' : '', whole });
    return { local: inherited(args).local, ...result, aggregate: { text: name, at } };
  }

  private cases({ subject, branches, otherwise }: Case, at: Span): Omit<Value, 'at'> {
    const left = subject && this.value(subject);
    const whens = branches.map(({ when }) => (left ? this.value(when) : this.test(when)));
    const results = [...branches.map(({ then }) => then), ...(otherwise ? [otherwise] : [])].map((node) =>
      this.value(node),
    );
    const { type, sqls, untyped } = unifyTypes(results, 'result');
    // SQL's simple CASE names the subject only once, but it never matches NULL.
    const isPlain = left && whens.every((when) => when.constant !== undefined && when.type === left.type);
    const tests = whens.map((when) =>
      left && !isPlain ? this.context.spend(comparison(left, '=', when), at) : when.sql,
    );
    const arms = tests.map((test, index) => `WHEN ${test} THEN ${sqls[index]}`).join(' ');
    const typed: Typed = {
      sql: `CASE ${isPlain ? `${left.sql} ` : ''}${arms}${otherwise ? ` ELSE ${sqls.at(-1)}` : ''} END`,
      type,
      untyped,
    };
    return { ...inherited([...(left ? [left] : []), ...whens, ...results]), local: inherited(results).local, ...typed };
  }
}
