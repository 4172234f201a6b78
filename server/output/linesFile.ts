import { createHash } from 'node:crypto';
import type { FileHandle } from 'node:fs/promises';
import { Failure } from '../../common/failure';
import type { Format, FoundLine, Headers } from '../formats/format';
import { MARK_BYTES, exportMark } from '../formats/text/exportMark';

/** Large enough to need few writes, and small enough to need little memory. */
const FLUSH_BYTES = 1024 * 1024;
const CR = 0x0d;
const LINE_FEED = Buffer.from('\n');
/** With this header, an export without entries is still a valid log. */
export const BARE_HEADER = ['#Version: 1.0', '#Fields: date time cs-uri-stem sc-status'];

/** Writes lines picked from logs, under their headers, as a log. Without a `mask`, they are unchanged. */
export class LinesFile {
  entries = 0;
  private lines = 0;
  private format: Format | undefined;
  private headers: Headers | undefined;
  /** Set if the file gets the export mark, which is only possible in a format that allows remarks. */
  private markLineEnd: string | undefined;
  private readonly hash = createHash('sha1');
  private readonly pending: Buffer[] = [];
  private pendingBytes = 0;

  constructor(
    private readonly output: FileHandle,
    private readonly mask?: (found: FoundLine) => Buffer,
  ) {}

  async add(found: FoundLine, file: string): Promise<void> {
    const { format, line, bytes: first, entryBytes: bytes = first } = found;
    if ((this.format ??= format).exportsAs !== format.exportsAs) {
      throw new Failure(
        `${file} cannot share one file with the logs before it: ${format.name} and ${this.format.name} do not mix. Filter by producer, or export the requests as JSON or CSV.`,
      );
    }
    const why = format.whyNotAlone?.(bytes);
    if (why) {
      throw new Failure(
        `Line ${line} of ${file} ${why}, so it cannot be exported by itself. Export the requests as JSON or CSV instead.`,
      );
    }
    const cr = bytes.at(-1) === CR ? '\r' : '';
    if (this.entries++ === 0) {
      this.headers = format.newHeaders?.();
      if (format.remark) await this.leaveRoomForMark(`${cr}\n`);
    }
    for (const header of this.headers?.before(found) ?? []) this.push(header + cr);
    this.push(this.mask?.(found) ?? bytes);
    if (this.pendingBytes > FLUSH_BYTES) await this.flush();
  }

  /** Call this when an export of web server logs has no entries. */
  async addBareHeader(): Promise<void> {
    await this.leaveRoomForMark('\n');
    for (const directive of BARE_HEADER) this.push(directive);
  }

  async finish(): Promise<void> {
    await this.flush();
    if (this.markLineEnd) await this.output.write(exportMark(this.lines, this.hash.digest('hex'), this.markLineEnd), 0);
  }

  private leaveRoomForMark(lineEnd: string): Promise<void> {
    this.markLineEnd = lineEnd;
    this.lines++;
    return this.output.writeFile(Buffer.alloc(MARK_BYTES));
  }

  /** Copies the line, because the reader reuses its buffer. */
  private push(line: Buffer | string): void {
    this.pending.push(Buffer.from(line), LINE_FEED);
    this.pendingBytes += line.length;
    this.lines++;
  }

  private flush(): Promise<void> {
    const bytes = Buffer.concat(this.pending.splice(0));
    this.pendingBytes = 0;
    this.hash.update(bytes);
    return this.output.writeFile(bytes);
  }
}
