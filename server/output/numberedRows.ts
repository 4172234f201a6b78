import { sum } from '../../common/statistics';
import { DAY_MS, isoTime } from '../../common/time';
import { type LineFormat, TEXT_FORMATS, formatLineCell } from './formats';

/** Rows that hold only numbers, which are sorted and printed several times faster than rows with texts. */
export interface NumberedRows {
  /** A time is in milliseconds, and a text is a position among the texts. NaN stands for NULL. */
  columns: { name: string; type: 'text' | 'time' | 'number' }[];
  readTexts(): Promise<string[]>;
  /** Each has an array for each column. */
  batches: AsyncGenerator<Float64Array[]>;
}

const ZERO = 0x30;
/** More than any time or number takes. */
const MAX_NUMBER_BYTES = 40;
const BUFFER_BYTES = 320 * 1024;

/** Texts in one block of memory, from which they are copied eight bytes at a time. No UTF-8 has the bits of a NaN. */
class Pieces {
  readonly longest: number = 0;
  private readonly words: Float64Array;
  /** For each text, its first word and its length in bytes. */
  private readonly places: Int32Array;

  constructor(texts: string[]) {
    this.words = new Float64Array(sum(texts, (text) => Math.ceil(Buffer.byteLength(text) / 8)));
    this.places = new Int32Array(2 * texts.length);
    const bytes = Buffer.from(this.words.buffer);
    for (let index = 0, word = 0; index < texts.length; index++) {
      const length = bytes.write(texts[index], 8 * word);
      this.places[2 * index] = word;
      this.places[2 * index + 1] = length;
      this.longest = Math.max(this.longest, length);
      word += Math.ceil(length / 8);
    }
  }

  /** Like the functions below, it returns where its bytes end. */
  write(view: DataView, at: number, index: number): number {
    const { words, places } = this;
    const end = at + places[2 * index + 1];
    for (let word = places[2 * index]; at < end; at += 8) view.setFloat64(at, words[word++], true);
    return end;
  }
}

function writeWholeNumber(view: DataView, at: number, value: number): number {
  const rest = (value / 10) | 0;
  if (rest > 0) at = writeWholeNumber(view, at, rest);
  view.setUint8(at, ZERO + value - 10 * rest);
  return at + 1;
}

const twoDigits = (value: number): number => ((ZERO + ((value / 10) | 0)) << 8) | (ZERO + (value % 10));
const clock = new DataView(new TextEncoder().encode('00:00:00').buffer);

function formatClock(second: number): number {
  clock.setUint16(0, twoDigits((second / 3600) | 0));
  clock.setUint16(3, twoDigits(((second / 60) | 0) % 60));
  clock.setUint16(6, twoDigits(second % 60));
  return clock.getFloat64(0, true);
}

/** Returns a function that formats a batch. In JSON, each row comes after a comma. */
function newFormatter(
  columns: NumberedRows['columns'],
  texts: string[],
  format: LineFormat,
): (batch: Float64Array[]) => Generator<Buffer> {
  const isJson = format === 'json';
  const keys = columns.map(({ name }, index) =>
    isJson ? `${index > 0 ? ',' : ',\n{'}${formatLineCell(name, format, true)}:` : index > 0 ? ',' : '',
  );
  const rowEnd = columns.length;
  const frame = new Pieces([...keys, isJson ? '}' : '\n']);
  const [zone, zoneBytes] = [Buffer.from('Z"').readUInt16BE(), isJson ? 2 : 1];
  /** For each second of a day, its `HH:MM:SS` as one word, once it has been written. */
  const clockTimes = new Float64Array(DAY_MS / 1000);
  const cells = new Pieces(texts.map((text) => formatLineCell(text, format, true)));
  const maxRowBytes = columns.length * (frame.longest + MAX_NUMBER_BYTES + cells.longest);
  const half = Math.max(maxRowBytes, BUFFER_BYTES);
  const bytes = Buffer.alloc(2 * half);
  let start = 0;
  const view = new DataView(bytes.buffer);
  const [isText, isTime] = ['text', 'time'].map((wanted) => columns.map(({ type }) => type === wanted));
  const days = columns.map(() => ({ start: NaN, piece: frame }));

  const writeOther = (at: number, value: number, column: number): number => {
    const cell = Number.isNaN(value) ? null : isTime[column] ? isoTime(value) : value;
    return at + bytes.write(formatLineCell(cell, format, false), at);
  };
  const writeTime = (at: number, moment: number, column: number): number => {
    const day = days[column];
    if (!(moment >= day.start && moment < day.start + DAY_MS)) {
      if (Number.isNaN(moment)) return writeOther(at, moment, column);
      day.start = Math.floor(moment / DAY_MS) * DAY_MS;
      day.piece = new Pieces([(isJson ? '"' : '') + isoTime(day.start).slice(0, -'00:00:00Z'.length)]);
    }
    const ms = (moment - day.start) | 0;
    const second = (ms / 1000) | 0;
    if (second * 1000 !== ms) return writeOther(at, moment, column);
    at = day.piece.write(view, at, 0);
    view.setFloat64(at, (clockTimes[second] ||= formatClock(second)), true);
    view.setUint16(at + 8, zone);
    return at + 8 + zoneBytes;
  };
  const writeRow = (at: number, batch: Float64Array[], row: number): number => {
    for (let column = 0; column < columns.length; column++) {
      const value = batch[column][row];
      at = frame.write(view, at, column);
      if (isText[column]) at = cells.write(view, at, value | 0);
      else if (isTime[column]) at = writeTime(at, value, column);
      else if (value >= 0 && (value | 0) === value) at = writeWholeNumber(view, at, value | 0);
      else at = writeOther(at, value, column);
    }
    return frame.write(view, at, rowEnd);
  };

  return function* (batch) {
    for (let row = 0; row < batch[0].length;) {
      let at = (start = half - start);
      while (row < batch[0].length && at + maxRowBytes <= start + half) at = writeRow(at, batch, row++);
      yield bytes.subarray(start, at);
    }
  };
}

/**
 * Gives the same output as `TEXT_FORMATS`, to which it leaves all values but small whole numbers and whole seconds.
 * Each buffer is overwritten by the next but one.
 */
export async function* formatNumberedRows(
  { columns, readTexts, batches }: NumberedRows,
  format: LineFormat,
): AsyncGenerator<string | Buffer> {
  const noRows = [{ columns: columns.map(({ name }) => ({ name, type: '', kind: 'other' as const })), rows: [] }];
  // The database works on the next batch while this thread prepares the texts, or formats the batch before.
  const readAhead = (): Promise<IteratorResult<Float64Array[]>> => {
    const next = batches.next();
    next.catch(() => undefined);
    return next;
  };
  let isFirst = true;
  try {
    let next = readAhead();
    const formatBatch = newFormatter(columns, await readTexts(), format);
    for (let batch = await next; !batch.done; batch = await next) {
      next = readAhead();
      // The request passes several generators, and reaches the database only when their turns have come.
      await new Promise((resolve) => process.nextTick(resolve));
      for (const bytes of formatBatch(batch.value)) {
        if (isFirst && format === 'json') bytes.write('[');
        else if (isFirst) yield* TEXT_FORMATS[format](noRows);
        isFirst = false;
        yield bytes;
      }
    }
  } finally {
    await batches.return(undefined);
  }
  if (isFirst) yield* TEXT_FORMATS[format](noRows);
  else if (format === 'json') yield '\n]\n';
}
