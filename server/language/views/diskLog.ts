import type { Work } from '../../../common/protocol/catalog';
import type { Search } from '../../../common/protocol/editor';
import { formatCount } from '../../../common/units';
import { FORMATS } from '../../formats';
import { linesAsUtf8 } from '../../formats/encoding';
import type { Format } from '../../formats/format';
import { lineEnd } from '../../formats/lines';
import type { LineKind } from '../../formats/problem';
import type { LineParser } from '../../formats/text/parser';
import { type FoundLine, type LogLocation, withLog } from '../../sources/logLines';
import type { DocumentSettings } from '../document/logDocument';
import { isWanted, markedValues } from '../entries';
import { parseSearchTime } from '../search';
import { type LogFacts, type PagedLog, pickDateOrder } from './pagedLog';
import type { SeekIndex, SeekIndexes } from './seekIndex';

const PROGRESS_EVERY_MS = 200;

/** Receives a line as UTF-8, and returns whether to continue. */
type Visitor = (
  line: number,
  kind: LineKind,
  parser: LineParser | undefined,
  bytes: () => Buffer,
  format: Format,
) => boolean;

/** Reads a local log with only the parser. It needs no analysis, but seeks faster if the cache has one. */
export class DiskLog implements PagedLog {
  private index: SeekIndex | undefined;

  constructor(
    private readonly location: LogLocation,
    private readonly indexes: SeekIndexes,
    private readonly settings: DocumentSettings,
    private readonly work: Work,
  ) {}

  visit(first: number, last: number, found: (line: FoundLine) => void): Promise<LogFacts> {
    // Read one extra line, to find out whether the log ends at `last`.
    return this.scan(first, (line, _kind, parser, bytes, format) => {
      if (line <= last) found({ line, bytes: bytes(), format, parser });
      return line <= last;
    });
  }

  facts(): Promise<LogFacts> {
    return this.scan(1, () => false);
  }

  async find(line: number, search: Search): Promise<number | null> {
    if (search.for === 'time') return this.findTime(await parseSearchTime(search, () => this.momentFrom(1)));
    const matches = (parser: LineParser): boolean =>
      markedValues(parser, this.settings.slowMs).some(({ kind }) => isWanted(kind, search.for));
    return search.backwards ? this.lastBefore(line, matches) : this.firstFrom(line + 1, matches);
  }

  private async firstFrom(first: number, matches: (parser: LineParser) => boolean): Promise<number | null> {
    let found: number | null = null;
    await this.scan(first, (line, kind, parser) => {
      if (kind === 'entry' && parser && matches(parser)) found = line;
      return found === null;
    });
    return found;
  }

  /** Searches backwards by scanning forwards from each earlier seek position in turn. */
  private async lastBefore(limit: number, matches: (parser: LineParser) => boolean): Promise<number | null> {
    let found: number | null = null;
    await this.facts();
    while (found === null && limit > 1) {
      const first = (this.index?.before(limit - 1)?.line ?? 0) + 1;
      await this.scan(first, (line, kind, parser) => {
        if (line < limit && kind === 'entry' && parser && matches(parser)) found = line;
        return line < limit;
      });
      limit = first;
    }
    return found;
  }

  /** Starts with a binary search over the seek positions, assuming that they are in time order. */
  private async findTime(moment: number): Promise<number | null> {
    await this.facts();
    const starts = [1, ...(this.index?.positions ?? []).map(({ line }) => line + 1)];
    let [low, high] = [0, starts.length - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if ((await this.momentFrom(starts[middle])) < moment) low = middle;
      else high = middle - 1;
    }
    return this.firstFrom(starts[low], (parser) => parser.entry.timestamp >= moment);
  }

  private async momentFrom(first: number): Promise<number> {
    let moment = NaN;
    await this.firstFrom(first, (parser) => ((moment = parser.entry.timestamp), true));
    return moment;
  }

  private scan(first: number, visit: Visitor): Promise<LogFacts> {
    const { location, work } = this;
    const options = this.settings.read;
    return withLog(location, options, async (stream, detection) => {
      const index = (this.index ??= this.indexes.forFile(location.name, location.path, options));
      const { state } = detection;
      const format = FORMATS[detection.format];
      const from = (stream.seekable && index.before(first)) || { offset: 0, line: 0, state };
      const parser = format.newParser?.(options, from.state);
      const facts = (totalLines?: number): LogFacts => ({ format, state: pickDateOrder(state), totalLines });
      let { line } = from;
      let nextProgress = Date.now() + PROGRESS_EVERY_MS;
      for await (const block of stream.blocks(from.offset)) {
        work.signal?.throwIfAborted();
        const bytes = linesAsUtf8(block.bytes, options.codePage);
        let [start, end] = [0, 0];
        const current = (): Buffer => bytes.subarray(start, end);
        for (; start < bytes.length; start = end + 1) {
          end = lineEnd(bytes, start);
          if (++line < first) parser?.skip(bytes, start, end, line);
          else if (!visit(line, parser?.parse(bytes, start, end, line) ?? 'entry', parser, current, format))
            return facts(line <= (index.totalLines ?? 0) ? index.totalLines : undefined);
        }
        if (stream.seekable && !block.open)
          index.passed(block.end, () => ({ offset: block.end, line, state: parser?.snapshot() ?? {} }));
        if (Date.now() < nextProgress) continue;
        nextProgress = Date.now() + PROGRESS_EVERY_MS;
        const fraction = stream.seekable ? block.end / index.version.size : undefined;
        work.progress?.({ message: `Reading line ${formatCount(line)}`, fraction });
      }
      return facts((index.totalLines = line));
    });
  }
}
