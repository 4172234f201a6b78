import { LogParserFailure, type Span, type Word } from './tree';

const GAP = /(?:[\s\u200b]+|--[^\n]*|\/\*[^]*?(?:\*\/|$))/y;
/** A script may have lost the space between a number and the keyword after it. */
const WORD = /\d+(?=(?:then|else|end|when|and|or)\s)|(?:(?!--|\/\*)[^\s\u200b,;<>=!'"@*[\]()‘’“”])+/iy;
const BRACKETS = /\([^()\n,']*\)/y;
const QUOTED_NAME = /\[([^\]\n]*)\]|["“]([^"”\n]*)["”]/y;
const QUOTED_PATH = /['‘’]([^'‘’\n]*)['‘’]|["“]([^"”\n]*)["”]/y;
const CLOSERS: Record<string, string | undefined> = { '<': '>', '(': ')', '[': ']', '{': '}' };

/** This allows the long ELSE CASE chains that classify browsers, and is well within the stack's limit. */
const MAX_DEPTH = 250;

const withUnicode = (text: string): string =>
  text.replace(/\\u([\da-f]{4})/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));

export interface ScanOptions {
  /** In a batch file, `%%` stands for `%`. */
  doublesPercent?: boolean;
  /** Whether `'\'` is a single backslash, rather than the start of a string with an escaped quote. */
  loneBackslash?: boolean;
}

/** Scans on demand, because the same characters are a name in one place and a path in another. */
export class Scanner {
  private position = 0;
  private depth = 0;

  constructor(
    private readonly source: string,
    private readonly options: ScanOptions,
  ) {}

  /** Where the next word starts. */
  get offset(): number {
    for (let gap; (gap = this.match(GAP));) this.position += gap[0].length;
    return this.position;
  }

  get done(): boolean {
    return this.offset >= this.source.length;
  }

  since(offset: number): Word {
    const text = this.source.slice(offset, this.position).trimEnd();
    return { text, at: { offset, length: text.length } };
  }

  sees(pattern: RegExp): boolean {
    pattern.lastIndex = this.offset;
    return pattern.test(this.source);
  }

  /** Returns the next word in upper case without consuming it. */
  peek(): string {
    void this.offset;
    return this.match(WORD)?.[0].toUpperCase() ?? '';
  }

  /** Consumes a keyword or symbol if it comes next. */
  take(token: string): boolean {
    const found = /^\w/.test(token) ? this.peek() === token : this.source.startsWith(token, this.offset);
    if (found) this.position += token.length;
    return found;
  }

  expect(token: string): void {
    if (!this.take(token)) throw this.expected(/^\w/.test(token) ? token : `"${token}"`);
  }

  word(): Word | undefined {
    const { offset } = this;
    if (!this.advance(WORD)) return undefined;
    const { text, at } = this.since(offset);
    return { text: withUnicode(text), at };
  }

  /** Reads the brackets that end a name such as `cs(User-Agent)`. */
  brackets(): string {
    return this.advance(BRACKETS)?.[0] ?? '';
  }

  quotedName(): Word | undefined {
    const { offset } = this;
    const match = this.advance(QUOTED_NAME);
    return match && { text: withUnicode(match[1] ?? match[2]), at: this.since(offset).at };
  }

  /** Also accepts curly quotes, because blogs turn straight quotes into them. */
  string(): (Word & { mask: string }) | undefined {
    const { offset, source } = this;
    if (!this.advance(/['‘’]/y)) return undefined;
    const closers = source[offset] === "'" ? "'" : "'‘’′";
    let [text, mask] = ['', ''];
    if (this.options.loneBackslash && this.advance(/\\(?='\s*[,)])/y)) [text, mask] = ['\\', '\\\\'];
    while (this.position < source.length) {
      const escape = this.advance(/\\u[\da-f]{4}|\\['\\%_]|''/iy)?.[0];
      const char = escape ? withUnicode(escape).slice(-1) : source[this.position++];
      if (!escape && closers.includes(char)) return { text, mask, at: this.since(offset).at };
      if (!escape && char === '%' && this.options.doublesPercent) this.advance(/%/y);
      const isLiteralWildcard = escape === '\\%' || escape === '\\_';
      text += isLiteralWildcard ? escape : char;
      mask += isLiteralWildcard || char === '\\' ? `\\${char}` : char;
    }
    throw new LogParserFailure('This text has no closing quote. Write a backslash in it as \\\\.', {
      offset,
      length: 1,
    });
  }

  /** Reads the path after FROM or INTO, in which backslashes are not escapes. */
  path(): Word | undefined {
    const { offset, source } = this;
    const quoted = this.advance(QUOTED_PATH);
    if (quoted) return { text: quoted[1] ?? quoted[2], at: this.since(offset).at };
    const open: string[] = [];
    for (; this.position < source.length; this.position++) {
      const char = source[this.position];
      if (char === '\n' || (open.length === 0 && /[\s,;)]/.test(char))) break;
      if (char === open.at(-1)) open.pop();
      else if (CLOSERS[char]) open.push(CLOSERS[char]);
    }
    const path = this.since(offset);
    if (open.length > 0) throw new LogParserFailure(`A "${open.at(-1)}" is missing here.`, path.at);
    return path.text ? path : undefined;
  }

  nested<T>(read: () => T): T {
    if (++this.depth > MAX_DEPTH) throw new LogParserFailure('The query is nested too deeply.', this.next());
    const result = read();
    this.depth--;
    return result;
  }

  expected(what: string): LogParserFailure {
    const at = this.next();
    if (this.done) return new LogParserFailure(`Expected ${what}, but the query ends.`, at);
    const found = this.source.slice(at.offset, at.offset + Math.min(at.length, 60));
    return new LogParserFailure(`Expected ${what}, but found "${found}".`, at);
  }

  /** Returns the span of the next word, or of the last character at the end of the query. */
  next(): Span {
    if (this.done) return { offset: Math.max(0, this.source.trimEnd().length - 1), length: 1 };
    return { offset: this.position, length: this.match(WORD)?.[0].length ?? 1 };
  }

  private match(pattern: RegExp): RegExpExecArray | undefined {
    pattern.lastIndex = this.position;
    return pattern.exec(this.source) ?? undefined;
  }

  private advance(pattern: RegExp): RegExpExecArray | undefined {
    const match = this.match(pattern);
    this.position += match?.[0].length ?? 0;
    return match;
  }
}
