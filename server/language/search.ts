import { Failure } from '../../common/failure';
import type { Search, Span } from '../../common/protocol/editor';
import { DAY_MS, parseDate, parseDateTime, parseTime } from '../../common/time';
import type { LogDocument } from './document/logDocument';
import { isWanted } from './entries';

/** Parses the time that the user typed. Without a date, it uses the day of `near` or of the log's first entry. */
export async function parseSearchTime(
  { time, near }: Search & { for: 'time' },
  firstMoment: () => Promise<number>,
): Promise<number> {
  const text = time.trim();
  const clock = parseTime(text);
  if (!Number.isNaN(clock))
    return Math.floor((near ? Date.parse(near) : await firstMoment()) / DAY_MS) * DAY_MS + clock;
  const moment = /^\d{4}-/.test(text) ? (text.length <= 10 ? parseDate(text, false) : parseDateTime(text)) : NaN;
  if (Number.isNaN(moment)) throw new Failure(`"${text}" is not a time. Write it like 14:10 or 2024-03-01 14:10:30.`);
  return moment;
}

/** Finds the next or previous error or slow request, or the first entry at or after a time. */
export async function findInDocument(document: LogDocument, line: number, search: Search): Promise<Span | null> {
  const chunks = await document.digested();
  if (search.for === 'time') {
    const hours = chunks.flatMap(({ digest }) => digest.runs.find((run) => !Number.isNaN(run.hour))?.hour ?? []);
    const moment = await parseSearchTime(search, async () => hours[0] ?? NaN);
    const index = chunks.findIndex(({ digest }) => digest.latest >= moment);
    if (index < 0) return null;
    let found: Span | null = null;
    await document.read(chunks[index].firstLine, (chunks[index + 1]?.firstLine ?? Infinity) - 1, (parsed) => {
      if (parsed.kind === 'entry' && parsed.parser.entry.timestamp >= moment)
        found ??= { line: parsed.line, start: 0, end: 0 };
    });
    return found;
  }
  const { backwards } = search;
  for (const { firstLine, digest } of backwards ? chunks.toReversed() : chunks) {
    const mark = digest.marks[backwards ? 'findLast' : 'find'](
      ({ kind, line: offset }) =>
        isWanted(kind, search.for) && (backwards ? firstLine + offset < line : firstLine + offset > line),
    );
    if (mark) return { line: firstLine + mark.line, start: mark.start, end: mark.end };
  }
  return null;
}
