import { LIMITS } from '../../../common/limits';
import type { EventLevel } from '../../../common/protocol/tables';
import { linesAsUtf8 } from '../encoding';
import { LF } from '../lines';
import type { ReadOptions } from '../options';
import type { FoundRecord, ReportDamage } from '../records';
import { WINDOWS_LEVELS, type WindowsEvent } from './events';
import { type XmlElement, childNamed, childrenNamed, parseXml } from './xml';

const APP_SERVICE_LEVELS: EventLevel[] = ['information', 'error', 'warning', 'error', 'information'];

const [START_TAG, END_TAG] = ['<Event', '</Event>'];

/** Finds the next `<Event>` tag, passing over `<Events>`, `<EventData>` and the like. */
function findStart(bytes: Buffer, from: number): number {
  for (let at = bytes.indexOf(START_TAG, from); at >= 0; at = bytes.indexOf(START_TAG, at + 1)) {
    const next = bytes[at + START_TAG.length];
    if (next === 0x3e || next <= 0x20) return at;
  }
  return -1;
}

/**
 * Each event is cut out and parsed by itself. So a file needs no root element, memory holds one event at a time, and
 * the events after a damaged one are still read.
 */
export async function* findXmlEvents(
  chunks: AsyncIterable<Buffer>,
  { codePage }: ReadOptions,
  reportDamage: ReportDamage,
): AsyncGenerator<FoundRecord<WindowsEvent>> {
  let pending = Buffer.alloc(0);
  let line = 1;
  const skip = (count: number): void => {
    const skipped = pending.subarray(0, count);
    for (let at = skipped.indexOf(LF); at >= 0; at = skipped.indexOf(LF, at + 1)) line++;
    pending = pending.subarray(count);
  };
  for await (const chunk of chunks) {
    pending = Buffer.concat([pending, chunk]);
    for (let end = pending.indexOf(END_TAG); end >= 0; end = pending.indexOf(END_TAG)) {
      let piece = pending.subarray(0, end + END_TAG.length);
      // An event that lost its end tag is followed by the start of another.
      for (let start = findStart(piece, 0), count = 0; start >= 0; start = findStart(piece, 1)) {
        if (count++ > 0) reportDamage('damaged');
        skip(start);
        piece = piece.subarray(start);
      }
      const { root, isWhole } = parseXml(linesAsUtf8(piece, codePage).toString());
      const event = root && isWhole ? parseEvent(root) : undefined;
      if (event) yield { content: event, line };
      else reportDamage('damaged');
      skip(piece.length);
    }
    if (pending.length > LIMITS.xmlBytes) {
      reportDamage('too-large');
      skip(pending.length - START_TAG.length);
    }
  }
  if (findStart(pending, 0) >= 0 || /<[^>]*$/.test(pending.subarray(-20).toString('latin1'))) reportDamage('cut');
}

/** A provider may put its values into elements of its own, under `UserData`. */
function listValues(event: XmlElement): WindowsEvent['values'] {
  const data = childrenNamed(childNamed(event, 'EventData'), 'Data');
  const own = childNamed(event, 'UserData')?.children[0]?.children ?? [];
  return [
    ...data.map(({ attributes, text }) => ({ name: attributes.Name, text })),
    ...own.map(({ name, text }) => ({ name, text })),
  ];
}

/** Windows writes UTC, with up to nine decimals. */
export const parseSystemTime = (system: XmlElement | undefined): number =>
  Date.parse(
    (childNamed(system, 'TimeCreated')?.attributes.SystemTime ?? '').replace(/^(\S+)[ T]([\d:.]+)$/, '$1T$2Z'),
  );

function parseEvent(event: XmlElement): WindowsEvent | undefined {
  const system = childNamed(event, 'System');
  const textOf = (name: string): string | undefined => childNamed(system, name)?.text.trim();
  const provider = childNamed(system, 'Provider')?.attributes;
  const [timestamp, id] = [parseSystemTime(system), Number(textOf('EventID') || NaN)];
  if (!provider || Number.isNaN(timestamp) || !Number.isSafeInteger(id)) return undefined;
  // App Service writes no namespace and no decimals. It has its own scale of levels, and its record ids repeat.
  const isOfAppService = event.attributes.xmlns === undefined && timestamp % 1000 === 0;
  return {
    timestamp,
    provider: provider.Name ?? provider.EventSourceName ?? '',
    id,
    level: (isOfAppService ? APP_SERVICE_LEVELS : WINDOWS_LEVELS)[Number(textOf('Level'))],
    computer: textOf('Computer'),
    recordId: isOfAppService ? undefined : textOf('EventRecordID'),
    values: listValues(event),
    rendered: childNamed(childNamed(event, 'RenderingInfo'), 'Message')?.text,
  };
}
