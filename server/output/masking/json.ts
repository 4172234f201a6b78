import { JSON_STRING, MASK, isSecretField, isSecretNumber } from '../../sql/secretRules';
import { maskText, maskUnknownFields } from './text';

/** A string, with its colon if it is a key; a bracket or a comma; or a bare word. */
const TOKEN = new RegExp(String.raw`(${JSON_STRING})(\s*:)?|[{}[\],]|[^\s"{}[\],]+`, 'g');
const ESCAPE = /\\(?:u[\da-fA-F]{4}|["\\/bfnrt])/g;
const MARK = /^[{}[\],]$/;
const NUMBER = /^-?\d[\d.e+-]*$/i;
/** Application Gateway writes a missing number as a dash. */
const KEYWORD = /^(true|false|null|-)$/;

/** A further mask, for each value that is not secret as a whole. `name` is that of its field, or empty. */
export type FurtherMask = (value: string, name: string) => string;

/** A list or an object that is open. */
interface Container {
  /** The key that it is the value of. */
  name: string;
  isSecret: boolean;
  isList: boolean;
  /** The index (in a list) and the key (in an object) of the next value. */
  index: number;
  key: string;
  /** The value of its `name` or `key` member, which names a column, or the header in its `value` member. */
  label?: string;
  /** The column names of a table in a query result, whose rows hold values by position. */
  columns?: string[];
}

/** Masks JSON line by line and keeps its layout. It is given the lines in order, and copes with broken ones. */
export class JsonMasker {
  private readonly open: Container[] = [];

  constructor(private readonly further?: FurtherMask) {}

  get isInsideRecord(): boolean {
    return this.open.length > 0;
  }

  mask(line: string): string {
    let [masked, at] = ['', 0];
    for (const { 0: token, 1: string, 2: colon, index } of line.matchAll(TOKEN)) {
      if (!string && !MARK.test(token) && !NUMBER.test(token) && !KEYWORD.test(token)) {
        // After a token that is not JSON, keys and values cannot be distinguished, so the rest is masked.
        this.skip(line.slice(index));
        return masked + line.slice(at, index) + MASK;
      }
      masked += line.slice(at, index) + this.maskToken(token, string, colon);
      at = index + token.length;
    }
    return masked + line.slice(at);
  }

  /** Moves past a line as `mask` does, but faster. */
  skip(line: string): void {
    for (const [token, string, colon] of line.matchAll(TOKEN)) {
      if (string) this.note(string, colon);
      else if (MARK.test(token)) this.follow(token);
    }
  }

  private maskToken(token: string, string: string | undefined, colon: string | undefined): string {
    if (MARK.test(token)) return this.follow(token);
    const top = this.open.at(-1);
    if (!top) return maskUnknownFields(token);
    if (!string) return NUMBER.test(token) ? this.maskNumber(token, top) : token;
    const value = this.note(string, colon);
    const masked = colon ? maskText(value) : this.maskString(value, top);
    return masked === value ? token : JSON.stringify(masked) + (colon ?? '');
  }

  /** Decodes a string, and keeps it if it names other values. */
  private note(string: string, colon: string | undefined): string {
    const [value, top] = [decode(string), this.open.at(-1)];
    if (top && colon) top.key = value;
    else if (top && /^(name|key|columnName)$/i.test(top.key)) top.label = value;
    return value;
  }

  private follow(mark: string): string {
    const top = this.open.at(-1);
    if (mark === ',') {
      if (top) top.index++;
    } else if (mark === '{' || mark === '[') {
      const name = top ? this.nameOfValue(top) : '';
      const isSecret = top?.isSecret === true || name === undefined || isSecretField(name);
      this.open.push({ name: name ?? '', isSecret, isList: mark === '[', index: 0, key: '' });
    } else {
      this.open.pop();
      const [table, list] = [this.open.at(-2), this.open.at(-1)];
      if (table && /^columns$/i.test(list?.name ?? '')) (table.columns ??= []).push(top?.label ?? '');
    }
    return mark;
  }

  /** Undefined in a row whose columns are not known. */
  private nameOfValue(top: Container): string | undefined {
    if (!top.isList) return /^values?$/i.test(top.key) && /^[\w.-]+$/.test(top.label ?? '') ? top.label : top.key;
    const [table, rows] = [this.open.at(-3), this.open.at(-2)];
    return rows?.isList && /^rows$/i.test(rows.name) ? table?.columns?.[top.index] : '';
  }

  private maskString(value: string, top: Container): string {
    const name = this.nameOfValue(top);
    if (top.isSecret) return MASK;
    return name === undefined ? maskUnknownFields(value) : maskValue(value, name, this.further);
  }

  private maskNumber(number: string, top: Container): string {
    const name = this.nameOfValue(top) ?? '';
    const masked = top.isSecret || isSecretNumber(name) ? MASK : (this.further?.(number, name) ?? number);
    return masked === number ? number : JSON.stringify(masked);
  }
}

function decode(string: string): string {
  try {
    return JSON.parse(string) as string;
  } catch {
    // It is cut short, or has a character that JSON forbids.
    return string.replace(/^"|"$/g, '').replace(ESCAPE, (escape) => JSON.parse(`"${escape}"`) as string);
  }
}

function holdsJson(text: string): boolean {
  try {
    return /^\s*[{[]/.test(text) && JSON.parse(text) !== undefined;
  } catch {
    return false;
  }
}

/** Masks one parsed value, using its field's name if it has one. Exports often store JSON inside a text value. */
export function maskValue(value: string, name = '', further?: FurtherMask): string {
  if (isSecretField(name)) return MASK;
  if (holdsJson(value)) return new JsonMasker(further).mask(value);
  return further ? further(maskText(value), name) : maskText(value);
}
