import type { Scanner } from './scanner';
import { type Case, LogParserFailure, type Node, type Operator, type Query, type Word } from './tree';

/** These words cannot be names, unless AS has declared them as aliases. */
const RESERVED: ReadonlySet<string> = new Set(
  'SELECT USING INTO FROM WHERE HAVING AS AND OR NOT LIKE BETWEEN IS WHEN THEN ELSE'.split(' '),
);

const NUMBER = /^[-+]?(0x[\da-f]+|\d+(\.\d*)?(e[-+]?\d+)?|\.\d+)$/i;
const HEADER_PREFIX = /^(cs|sc|rs|sr)$/i;
const OPERATORS = ['<>', '!=', '<=', '>=', '=', '<', '>'];
const ARITHMETIC = /[*/+]|-(?=[\s\d(])/y;

/** Reads the values and tests of one SELECT. */
export class ExpressionParser {
  readonly names = new Set<string>();
  /** The aliases read so far, in upper case. */
  readonly aliases = new Set<string>();

  constructor(
    private readonly scanner: Scanner,
    private readonly subquery: () => Query,
  ) {}

  list<T>(read: () => T, separator = ','): T[] {
    const items = [read()];
    while (this.scanner.take(separator)) items.push(read());
    return items;
  }

  test(): Node {
    return this.chain('or', () => this.chain('and', () => this.negation()));
  }

  value(): Node {
    const { scanner } = this;
    const node = scanner.nested(() => this.primary());
    if (scanner.sees(ARITHMETIC))
      throw new LogParserFailure(
        'Log Parser has no arithmetic operators. Write ADD(a, b), SUB(a, b), MUL(a, b) or DIV(a, b).',
        scanner.next(),
      );
    return node;
  }

  valueOrStar(): Node {
    const { offset } = this.scanner;
    return this.scanner.take('*') ? { kind: 'star', at: { offset, length: 1 } } : this.value();
  }

  private chain(kind: 'and' | 'or', read: () => Node): Node {
    const tests = this.list(read, kind.toUpperCase());
    return tests.length === 1 ? tests[0] : { kind, tests, at: tests[0].at };
  }

  private negation(): Node {
    const { scanner } = this;
    const at = scanner.next();
    return scanner.take('NOT') ? { kind: 'not', test: scanner.nested(() => this.negation()), at } : this.comparison();
  }

  private comparison(): Node {
    const { scanner } = this;
    const left = this.value();
    const at = scanner.next();
    const negatedIf = (negated: boolean, test: Node): Node => (negated ? { kind: 'not', test, at } : test);
    const sign = OPERATORS.find((candidate) => scanner.take(candidate));
    if (sign) {
      const operator = sign.replace('!=', '<>') as Operator;
      const all = scanner.take('ALL');
      if (all || scanner.take('ANY') || scanner.sees(/\(\s*select\s|\([^()]*;/iy) || left.kind === 'row')
        return this.quantified(left, operator, all);
      return { kind: 'compare', left, operator, right: this.value(), at };
    }
    if (scanner.take('IS')) {
      const operator = scanner.take('NOT') ? '<>' : '=';
      scanner.expect('NULL');
      return { kind: 'compare', left, operator, right: { kind: 'null', at }, at };
    }
    const not = scanner.take('NOT');
    if (scanner.take('LIKE')) return negatedIf(not, { kind: 'like', left, mask: this.value(), at });
    if (scanner.take('IN')) return negatedIf(not, this.quantified(left, '=', false));
    if (scanner.take('BETWEEN')) {
      const low = this.value();
      scanner.expect('AND');
      return negatedIf(not, { kind: 'between', left, low, high: this.value(), at });
    }
    if (not) throw scanner.expected('LIKE, IN or BETWEEN');
    return left;
  }

  private quantified(subject: Node, operator: Operator, all: boolean): Node {
    const { scanner } = this;
    const left = subject.kind === 'row' ? subject.items : [subject];
    scanner.expect('(');
    let rows =
      scanner.peek() === 'SELECT' ? scanner.nested(this.subquery) : this.list(() => this.list(() => this.value()), ';');
    scanner.expect(')');
    // Log Parser rejects `x IN (1, 2)`, but it is unambiguous, so we accept it.
    if (Array.isArray(rows) && left.length === 1) rows = rows.flat().map((value) => [value]);
    return { kind: 'quantified', left, operator, all, rows, at: subject.at };
  }

  private primary(): Node {
    const { scanner } = this;
    const { offset } = scanner;
    if (scanner.take('(')) {
      const items = this.list(() => this.test());
      scanner.expect(')');
      return items.length === 1 ? items[0] : { kind: 'row', items, at: scanner.since(offset).at };
    }
    const string = scanner.string();
    if (string) return { kind: 'string', ...string };
    const quoted = scanner.quotedName();
    if (quoted) return this.name(quoted);
    const word = RESERVED.has(scanner.peek()) && !this.aliases.has(scanner.peek()) ? undefined : scanner.word();
    if (!word) throw scanner.expected('a field, function or value');
    const name = word.text.toUpperCase();
    if (NUMBER.test(name)) return { kind: 'number', ...word };
    if (name === 'NULL') return { kind: 'null', at: word.at };
    if (name === 'CASE') return { ...this.cases(), at: word.at };
    if (!scanner.sees(/\(/y)) return this.name(word);
    const header = HEADER_PREFIX.test(name) && scanner.brackets();
    if (header) return this.name({ text: word.text + header.replace(/\s/g, ''), at: scanner.since(offset).at });
    return this.call(word);
  }

  private name(word: Word): Node {
    this.names.add(word.text.toLowerCase());
    return { kind: 'name', ...word };
  }

  private call({ text: name, at }: Word): Node {
    const { scanner } = this;
    scanner.expect('(');
    const distinct = scanner.take('DISTINCT');
    if (!distinct) scanner.take('ALL');
    const args = scanner.sees(/\)/y) ? [] : this.list(() => this.valueOrStar());
    if (!scanner.take(')')) throw scanner.expected('"," or ")"');
    const { text } = scanner.since(at.offset);
    const keys = scanner.take('ON') ? this.value() : undefined;
    const on = keys?.kind === 'row' ? keys.items : keys ? [keys] : [];
    return { kind: 'call', name: name.toUpperCase(), text, args, distinct, on, at };
  }

  private cases(): Case {
    const { scanner } = this;
    const subject = scanner.peek() === 'WHEN' ? undefined : this.value();
    scanner.expect('WHEN');
    const branches = this.list(() => {
      const when = subject ? this.value() : this.test();
      scanner.expect('THEN');
      return { when, then: this.value() };
    }, 'WHEN');
    const otherwise = scanner.take('ELSE') ? this.value() : undefined;
    if (!scanner.take('END')) throw scanner.expected('WHEN, ELSE or END');
    return { kind: 'case', subject, branches, otherwise };
  }
}
