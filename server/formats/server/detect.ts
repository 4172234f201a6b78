import { detectWideEncoding } from '../encoding';
import { HASH } from '../lines';

export type RecordFormatId = 'eventXml' | 'evtx' | 'trace' | 'configuration';

/** This much of a file's start is enough to recognise it. A configuration opens with a long comment. */
export const RECORD_HEAD_BYTES = 16 * 1024;

const PROLOG = /^(?:\s|<\?[^]*?\?>|<!--[^]*?-->|<!DOCTYPE[^[>]*(?:\[[^]*?\]\s*)?>)*/;
/** `wevtutil` writes no root element, or one with any name. */
const EVENTS = /^(<\w+(\s[^>]*)?>\s*)?<Event(\s[^>]*)?>\s*<System[\s>]/;
const NO_EVENTS = /^(<Events\s*\/>|<Events>\s*<\/Events>)\s*$/;
const SERVER_SECTION = /<system\.applicationHost>|<sectionGroup name=.system\.applicationHost/;
/** Visual Studio keeps a configuration for IIS Express in a project, whose site ids are not those of any server. */
const NOT_OF_A_SERVER = /%IIS_BIN%|%IIS_USER_HOME%|xmlns:xdt/;

/** Recognises a file by its first bytes, in any encoding. The marks that it looks for are all ASCII. */
export function detectRecordFormat(head: Buffer): RecordFormatId | undefined {
  // Most files are web logs, and there may be thousands.
  if (head[0] === HASH) return undefined;
  const bytes = head.toString('latin1', 0, RECORD_HEAD_BYTES);
  if (bytes.startsWith('ElfFile\0')) return 'evtx';
  const text = (detectWideEncoding(head) ? bytes.replaceAll('\0', '') : bytes).replace(/^[\xbb\xbf\xef\xfe\xff]+/, '');
  const root = text.replace(PROLOG, '');
  if (/^<failedRequest\s/.test(root)) return 'trace';
  if (EVENTS.test(root) || NO_EVENTS.test(root)) return 'eventXml';
  const isConfiguration = /^<configuration[\s>]/.test(root) && SERVER_SECTION.test(root);
  return isConfiguration && !NOT_OF_A_SERVER.test(text) ? 'configuration' : undefined;
}
