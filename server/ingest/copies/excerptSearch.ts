import { createHash } from 'node:crypto';
import type { Work } from '../../../common/protocol/catalog';
import { FORMATS } from '../../formats';
import { linesAsUtf8 } from '../../formats/encoding';
import { lineEnd } from '../../formats/lines';
import type { ReadOptions } from '../../formats/options';
import { withLog } from '../../sources/logLines';
import type { UnmarkedLog } from './excerpts';

const CR = 0x0d;

const hashOf = (bytes: Buffer): string => createHash('sha1').update(bytes).digest('base64');

/** Looks for the entries of suspected exports in other logs. */
export class ExcerptSearch {
  private firstEntries: Map<UnmarkedLog, Buffer> | undefined;
  /** For each log that has been searched, the suspects whose first entry it holds. */
  private readonly holders = new Map<UnmarkedLog, Set<UnmarkedLog>>();

  constructor(
    private readonly suspects: UnmarkedLog[],
    private readonly options: ReadOptions,
    private readonly work: Work,
  ) {}

  /** A whole copy of one log, or of its beginning, does not count, because copies have a rule of their own. */
  async isExcerpt(suspect: UnmarkedLog, others: UnmarkedLog[]): Promise<boolean> {
    if (!(await this.holdsFirstEntry(others, suspect))) return false;
    /** The line numbers of the entries that have not been found yet, by their hash. */
    const missing = new Map<string, number[]>();
    const lengths = new Set<number>();
    let entries = 0;
    await this.visit(suspect, 'entries', (bytes, line) => {
      const hash = hashOf(bytes);
      if (!missing.get(hash)?.push(line)) missing.set(hash, [line]);
      lengths.add(bytes.length);
      entries++;
    });
    for (const other of others) {
      let inSamePlace = 0;
      await this.visit(other, 'lines', (bytes, line) => {
        const hash = lengths.has(bytes.length) ? hashOf(bytes) : '';
        const lines = missing.get(hash);
        if (lines?.shift() === line) inSamePlace++;
        if (lines?.length === 0) missing.delete(hash);
        return missing.size === 0;
      });
      if (missing.size === 0) return inSamePlace < entries || !opensAlike(suspect, other);
    }
    return false;
  }

  /** This rules out nearly every suspect, and reads each log only once for all of them. */
  private async holdsFirstEntry(others: UnmarkedLog[], suspect: UnmarkedLog): Promise<boolean> {
    const firstEntries = [...(this.firstEntries ??= await this.readFirstEntries())];
    for (const other of others) {
      const held = this.holders.get(other) ?? new Set();
      if (!this.holders.has(other)) {
        await this.visit(other, 'lines', (bytes) => {
          for (const [owner, first] of firstEntries)
            if (first.length === bytes.length && first.equals(bytes)) held.add(owner);
        });
        this.holders.set(other, held);
      }
      if (held.has(suspect)) return true;
    }
    return false;
  }

  private async readFirstEntries(): Promise<Map<UnmarkedLog, Buffer>> {
    const firstEntries = new Map<UnmarkedLog, Buffer>();
    for (const suspect of this.suspects) {
      await this.visit(suspect, 'entries', (bytes) => {
        firstEntries.set(suspect, Buffer.from(bytes));
        return true;
      });
    }
    return firstEntries;
  }

  /** Calls `found` with each line, without its line end, until it returns true. `entries` skips a table's heading. */
  private visit(
    { file, log }: UnmarkedLog,
    which: 'lines' | 'entries',
    found: (bytes: Buffer, line: number) => boolean | void,
  ): Promise<void> {
    const { options, work } = this;
    return withLog({ name: log.name, path: file.path, positions: [] }, options, async (stream, { format, state }) => {
      const parser = which === 'entries' ? FORMATS[format].newParser?.(options, state) : undefined;
      let line = 0;
      for await (const block of stream.blocks()) {
        work.signal?.throwIfAborted();
        const bytes = linesAsUtf8(block.bytes, options.codePage);
        for (let start = 0, end; start < bytes.length; start = end + 1) {
          end = lineEnd(bytes, start);
          line++;
          if (parser?.parse(bytes, start, end, line) === 'directive') continue;
          const text = bytes.subarray(start, bytes[end - 1] === CR ? end - 1 : end);
          if (text.length > 0 && found(text, line)) return;
        }
      }
    });
  }
}

/** The same entries in the same places can still differ in their heading or line ends, and are then no copy. */
const opensAlike = ({ log }: UnmarkedLog, other: UnmarkedLog): boolean =>
  log.bytes.opening.every((checksum, piece) => checksum === other.log.bytes.opening[piece]);
