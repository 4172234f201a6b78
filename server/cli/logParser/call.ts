import { readFileSync } from 'node:fs';
import { Failure, describeError } from '../../../common/failure';
import { linesAsUtf8, detectWideEncoding, wideToUtf8 } from '../../formats/encoding';
import { type Switches, splitSwitches } from '../../logparser/syntax/commandLine';
import { unsupportedOutput } from '../../logparser/unsupported';

const HONOURED =
  'i o recurse mindatemod icodepage e q stats headers tabs odquotes oseparator otsformat filemode queryinfo h ?';
/** These switches are ignored. They control prompts, pauses, padding, or things that we detect. */
const IGNORED = 'rtp iw dtlines dquotes separator iseparator headerrow dirtime spacecol ralign direct encodedelim';
const KNOWN = new Set(`${HONOURED} ${IGNORED}`.split(' '));

const REFUSED: Record<string, string | undefined> = {
  icheckpoint: 'every run reads all the lines that FROM names',
  c: 'write the conversion as SELECT * INTO target FROM source',
  consolidatelogs: 'add ORDER BY date, time',
  ocodepage: 'the output is UTF-8',
};

/** The arguments of `iislog logparser`, which are those of LogParser.exe. */
export class Call {
  readonly switches: Switches;
  private readonly words: string[];

  constructor(args: string[]) {
    const at = { offset: 0, length: 0 };
    const { switches, words } = splitSwitches(args.map((text) => ({ text: text.replace(/^--help$/, '-h'), at })));
    this.switches = switches;
    this.words = words.map(({ text }) => text);
  }

  /** Rejects unsupported switches, so that a script does not continue as if they had been obeyed. */
  checkSwitches(): void {
    for (const [name, { text }] of this.switches) {
      const isDefault = name === 'ocodepage' ? text === '65001' : name === 'consolidatelogs' && !this.isOn(name);
      if (KNOWN.has(name) || isDefault) continue;
      if (name.startsWith('chart')) throw new Failure(unsupportedOutput('CHART'));
      const advice = Object.hasOwn(REFUSED, name) ? `: ${REFUSED[name]}` : '';
      throw new Failure(`The switch -${name} is not supported${advice}.`);
    }
  }

  text(name: string): string | undefined {
    return this.switches.get(name)?.text;
  }

  /** Returns undefined if the switch is missing or is AUTO. */
  isOn(name: string): boolean | undefined {
    const value = this.text(name)?.toUpperCase() ?? 'AUTO';
    if (!['ON', 'OFF', 'AUTO'].includes(value)) throw new Failure(`-${name} takes ON or OFF, not ${value}.`);
    return value === 'AUTO' ? undefined : value === 'ON';
  }

  /** As in Log Parser, -1 and the switch alone mean no limit. */
  limit(name: string, preset: number): number {
    const value = this.text(name)?.toUpperCase();
    if (value === undefined) return preset;
    if (!/^(-1|ON|OFF|\d+)$/.test(value)) throw new Failure(`-${name} takes a whole number or -1, not ${value}.`);
    return value === '-1' || value === 'ON' ? Infinity : Number(value) || 0;
  }

  query(): string {
    const text = this.words.join(' ');
    if (text.trim() === '') throw new Failure('Give a query in double quotes, or file:query.sql.');
    const [, path, parameters] = /^file:([^?]*)\??([^]*)$/i.exec(text) ?? [];
    return path === undefined ? text : withParameters(readText(path), parameters);
  }
}

/** PowerShell writes UTF-16, and Notepad used to write the system's code page. */
function readText(path: string): string {
  try {
    const bytes = readFileSync(path);
    const wide = detectWideEncoding(bytes);
    return (wide ? wideToUtf8(wide)(bytes) : linesAsUtf8(bytes)).toString();
  } catch (error) {
    throw new Failure(`Cannot read the query in ${path}: ${describeError(error)}.`);
  }
}

/** Replaces `%name%` with a parameter or an environment variable. Other names stay, because LIKE uses `%` too. */
function withParameters(query: string, parameters: string): string {
  const given = new Map<string, string>();
  for (const pair of parameters ? parameters.split(/\+(?=[\w.-]+=)/) : []) {
    const [, name, value] = /^([\w.-]+)=([^]*)$/.exec(pair) ?? [];
    if (!name) throw new Failure(`"${pair}" is not a parameter. Write file:query.sql?name=value+other=value.`);
    given.set(name.toLowerCase(), value.replace(/^"(.*)"$/, '$1'));
  }
  const [first, ...pieces] = query.split('%');
  let filled = first;
  for (let index = 0; index < pieces.length; index++) {
    const name = pieces[index];
    const value = given.get(name.toLowerCase()) ?? (Object.hasOwn(process.env, name) ? process.env[name] : undefined);
    filled += value === undefined || index === pieces.length - 1 ? `%${name}` : value + pieces[++index];
  }
  return filled;
}
