import { INPUT_FORMATS, type InputFormat } from './fields';
import { LogParserFailure, type Query, type Word } from './syntax/tree';

/** Log Parser's other input formats, each with a description and a pattern that recognises its sources. */
const OTHER_INPUTS: Record<string, [what: string, source?: RegExp] | undefined> = {
  EVT: ['event logs', /\.evtx?$|^(\\\\[^\\]+\\)?(system|application|security)$/i],
  REG: ['the registry', /^(\\\\[^\\]+)?\\?(HK(LM|CU|CR|CC|U)|HKEY_\w+)(\\|$)/i],
  ADS: ['Active Directory', /^(ldap|winnt|iis):\/\//i],
  ETW: ['ETW traces', /\.etl$/i],
  NETMON: ['network captures', /\.cap$/i],
  XML: ['XML files', /\.xml(#|$)/i],
  BIN: ['binary IIS logs', /\.ibl$/i],
  FS: ['the file system'],
  COM: ['COM plug-ins'],
  IISODBC: ['logs in SQL Server'],
  URLSCAN: ['URLScan logs', /^urlscan$/i],
  TEXTLINE: ['plain lines of text'],
  TEXTWORD: ['plain words of text'],
};

/** Our own reader detects these formats by their content. */
const READ_AS: Record<string, InputFormat | undefined> = { CSV: 'W3C', TSV: 'W3C', IISMSID: 'IIS' };

const refusal = (name: string, { at }: Word): LogParserFailure =>
  new LogParserFailure(`Reading ${OTHER_INPUTS[name]?.[0]} (-i:${name}) is not supported: IIS Log reads web logs.`, at);

export function parseInputFormat(word: Word): InputFormat {
  const name = word.text.toUpperCase();
  if (OTHER_INPUTS[name]) throw refusal(name, word);
  const format = INPUT_FORMATS.find((known) => known === name) ?? READ_AS[name];
  if (format) return format;
  throw new LogParserFailure(
    `-i:${word.text} is not an input format. Give one of ${INPUT_FORMATS.join(', ')}.`,
    word.at,
  );
}

const EVENT_FIELDS = ['eventid', 'timegenerated', 'timewritten', 'eventtypename'];

/** Throws if a query that names no input format is about something other than web logs. */
export function checkSources({ from, names, items, using, subqueries }: Query): void {
  const isAlias = (name: string): boolean =>
    [...items, ...using].some(({ alias }) => alias?.text.toLowerCase() === name);
  if (EVENT_FIELDS.some((name) => names.has(name) && !isAlias(name))) throw refusal('EVT', from[0]);
  for (const source of from)
    for (const [name, input] of Object.entries(OTHER_INPUTS))
      if (input?.[1]?.test(source.text)) throw refusal(name, source);
  subqueries.forEach(checkSources);
}

const OTHER_OUTPUTS: Record<string, [what: string, target?: RegExp] | undefined> = {
  CHART: ['Charts', /\.(gif|jpe?g|png)$/i],
  SQL: ['SQL Server tables'],
  SYSLOG: ['Syslog messages', /^@/],
  DATAGRID: ['Grid windows', /^datagrid$/i],
  XML: ['XML files', /\.xml$/i],
  TPL: ['Templates'],
  IIS: ["Files in IIS's native format"],
};

/** Returns a message if `-o`, or else the INTO target, asks for an output format that is not supported. */
export function unsupportedOutput(format: string | undefined, target = ''): string | undefined {
  const name = format?.toUpperCase() ?? Object.keys(OTHER_OUTPUTS).find((key) => OTHER_OUTPUTS[key]?.[1]?.test(target));
  const what = OTHER_OUTPUTS[name ?? '']?.[0];
  return what && `${what} (-o:${name}) are not supported.`;
}
