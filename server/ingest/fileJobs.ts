import { describeError } from '../../common/failure';
import type { Work } from '../../common/protocol/catalog';
import { CacheFailure } from '../cache/cacheFolder';
import type { LogBytes, LogRecord, Position } from '../cache/records';
import type { SegmentSet } from '../cache/segmentSet';
import { FORMATS } from '../formats';
import type { Detection } from '../formats/detect';
import { linesAsUtf8 } from '../formats/encoding';
import { LF, PADDING } from '../formats/lines';
import { type ReadOptions, codePageNotice } from '../formats/options';
import { ArchiveFailure } from '../sources/archives';
import { DiskFile, READ_BYTES, coveredLength } from '../sources/diskFile';
import { findSiteFolder, isNeverLog } from '../sources/fileNames';
import { onlyGrew, wasReplaced } from '../sources/fileVersion';
import { type LogStream, listMembers } from '../sources/logStream';
import { REASONS } from '../sources/reasons';
import { checksumOpening } from './copies/opening';
import { type Job, type JobResult, replacedResult } from './job';
import { readRecordFile } from './recordFiles';

/** This is also the most that has to be read to reach a given line of a large log. */
const CHUNK_BYTES = 16 * 1024 * 1024;

/** Reads files into segments, on whichever thread it was made. */
export class FileJobs {
  /** A new buffer for each of thousands of files would keep the garbage collector busy. */
  private readonly smallFile = Buffer.allocUnsafe(READ_BYTES);

  constructor(
    private readonly segments: SegmentSet,
    private readonly options: ReadOptions,
    private readonly onBytes: (count: number) => void,
    private readonly signal?: Work['signal'],
  ) {}

  /** A log that fails half-way is left out whole: rows that no chunk points to are never queried. */
  async read(job: Job): Promise<JobResult> {
    const result: JobResult = { fingerprint: '', logs: [], leftOut: [] };
    const leaveOut = (name: string, error: unknown): void => {
      if (error instanceof CacheFailure || this.signal?.aborted) throw error;
      result.leftOut.push({ file: name, reason: describeError(error) });
      result.transient ||= (error as NodeJS.ErrnoException).syscall !== undefined;
    };
    const leaveOutFile = (error: unknown): void => {
      [result.logs, result.leftOut] = [[], []];
      leaveOut(job.name, error);
    };
    let file: DiskFile | undefined;
    try {
      file = new DiskFile(job.path, job.size, job.written);
      if (!job.previous) file.holdIfSmall(this.smallFile);
      for await (const member of listMembers(file, job.name, this.options)) {
        try {
          const stream = await member.open();
          const { detection, records } = stream;
          if (records) {
            if (job.range && job.range.from > 0) break;
            result.fingerprint ||= file.fingerprint();
            result.logs.push(await this.readRecords(member.name, records, stream));
            // Windows rewrites an event log in place all the time. If it did so meanwhile, the next load reads it again.
            if (member.name === job.name) return result;
            continue;
          }
          if (!detection) {
            const mayBeLog = member.name !== job.name && !isNeverLog(member.name);
            const reason = stream.whyUnread() ?? (mayBeLog ? REASONS.noLog : undefined);
            if (reason) result.leftOut.push({ file: member.name, reason });
            continue;
          }
          const seekable = stream.seekable && !detection.spansLines;
          const isDivisible = seekable || (stream.seekable && FORMATS[detection.format].regroup !== undefined);
          const range = isDivisible ? job.range : undefined;
          if (!range && job.range && job.range.from > 0) break;
          result.isPiece = range !== undefined;
          // Taken before reading, so that a rewrite during the read shows.
          result.fingerprint ||= file.fingerprint();
          const previous = seekable ? stillValid(job, file, detection) : undefined;
          const log = { name: member.name, detection, seekable, chunks: [] };
          await this.readLog(log, stream, file, { ...job, range }, previous);
          result.logs.push({ ...log, bytes: describeBytes(stream, previous) });
        } catch (error) {
          if (error instanceof ArchiveFailure) throw error;
          leaveOut(member.name, error);
        }
      }
    } catch (error) {
      leaveOutFile(error);
    } finally {
      file?.close();
    }
    try {
      // Also after a failure, of which a rotation may be the cause.
      if (wasReplaced(job.path, job, result.fingerprint)) return replacedResult(job);
    } catch (error) {
      leaveOutFile(error);
    }
    return result;
  }

  private async readRecords(
    name: string,
    records: NonNullable<LogStream['records']>,
    stream: LogStream,
  ): Promise<LogRecord> {
    const { signal, onBytes } = this;
    async function* bytes(): AsyncGenerator<Buffer> {
      for await (const chunk of records.bytes()) {
        signal?.throwIfAborted();
        if (!stream.unpacked.packed) onBytes(chunk.length);
        yield chunk;
      }
    }
    // Loaded on demand, so that web logs do not wait for the XML and .evtx libraries.
    const format = (await import('../formats/server')).RECORD_FORMATS[records.format];
    const chunk = await readRecordFile({ name, format, bytes: bytes() }, this.segments, this.options);
    const detection = { format: records.format, tables: format.tables };
    return { name, detection, seekable: false, chunks: [chunk], bytes: describeBytes(stream) };
  }

  private async readLog(
    log: Omit<LogRecord, 'bytes'> & { detection: Detection },
    stream: LogStream,
    file: DiskFile,
    job: Job,
    previous: Job['previous'],
  ): Promise<void> {
    const { detection } = log;
    // A last line without a line feed may since have been finished.
    const isSame = previous?.size === job.size && coveredLength(previous.fingerprint) === file.writtenLength();
    const kept = previous?.log.chunks.filter((chunk) => !chunk.open || isSame) ?? [];
    const start: Position = kept.at(-1)?.end ?? { offset: 0, line: 0, state: detection.state };
    const rows = FORMATS[detection.format].newRows(
      { ...start, spansLines: detection.spansLines, site: findSiteFolder(log.name), options: this.options },
      this.segments,
    );
    // Where a row may span lines, row boundaries are found by reading from the start. All readers get the same blocks.
    const [range, ofBlocks] = log.seekable ? [job.range] : [undefined, job.range];
    const lineAfter = async (offset: number): Promise<number> =>
      Math.max(start.offset, await file.nextLineStart(offset));
    const from = range && range.from > 0 ? await lineAfter(range.from) : start.offset;
    // The padding at the end reads the same however long it is.
    const to = Math.min(range ? await lineAfter(range.to) : file.size, file.writtenLength() + PADDING.length);
    if (!range || range.from === 0) log.chunks.push(...kept);
    if (from > start.offset) {
      for await (const block of stream.blocks(start.offset, from))
        rows.skip(linesAsUtf8(block.bytes, this.options.codePage));
    }

    let [chunkStart, offset, usedCodePage] = [from, from, false];
    const endChunk = (open: boolean): void => {
      const { counts, profile, state, hours } = rows.endChunk();
      if (usedCodePage) profile.notices.push(codePageNotice(this.options));
      const end = { offset, line: rows.line, state };
      const parts = this.segments.endChunk();
      log.chunks.push({ ...counts, end, profile: JSON.stringify(profile), hours, parts, ...(open && { open }) });
      [chunkStart, usedCodePage] = [offset, false];
      this.segments.beginChunk(log.name);
    };

    this.segments.beginChunk(log.name);
    let [open, inLine] = [false, false];
    for await (const block of stream.blocks(from, to, true)) {
      this.signal?.throwIfAborted();
      if (ofBlocks && offset >= ofBlocks.to) break;
      if (ofBlocks && offset < ofBlocks.from) {
        rows.skip(linesAsUtf8(block.bytes, this.options.codePage));
        chunkStart = offset = block.end;
        continue;
      }
      // A chunk never ends inside a line.
      const isPiece = !block.open && block.bytes.at(-1) !== LF;
      if (!inLine && offset > chunkStart && (block.open || isPiece || offset - chunkStart >= CHUNK_BYTES))
        endChunk(false);
      inLine = isPiece;
      const bytes = linesAsUtf8(block.bytes, this.options.codePage);
      usedCodePage ||= bytes !== block.bytes;
      rows.read(bytes, (open = block.open));
      this.segments.endBlock(bytes.length);
      if (stream.seekable) this.onBytes(block.end - offset);
      offset = block.end;
    }
    rows.finish();
    if (offset > chunkStart) endChunk(open);
  }
}

function describeBytes({ unpacked: { length, packed, head } }: LogStream, previous?: Job['previous']): LogBytes {
  // A hash that includes padding no longer holds once that is filled.
  const unchanged = previous ? coveredLength(previous.fingerprint) : 0;
  const digests = Object.entries(previous?.log.bytes.digests ?? {}).filter(([end]) => Number(end) <= unchanged);
  return { length, packed, opening: checksumOpening(head), digests: Object.fromEntries(digests) };
}

/** Returns the earlier read if the file has only grown since, and its format is detected as before. */
function stillValid(job: Job, file: DiskFile, detection: Detection): Job['previous'] {
  const { previous } = job;
  const isAlike = previous?.log.seekable && JSON.stringify(previous.log.detection) === JSON.stringify(detection);
  return isAlike && onlyGrew(previous, job, file) ? previous : undefined;
}
