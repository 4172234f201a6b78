/** A block holds several screens of rows, which takes hardly longer to fetch than one screen. */
export const BLOCK_ROWS = 200;
const BLOCKS_KEPT = 50;

export const blockStart = (index: number): number => index - (index % BLOCK_ROWS);

/** The rows of one list, fetched in blocks as they come into view. */
export class RowCache<Row> {
  private readonly blocks = new Map<number, Row[]>();
  private wanted: number[] = [];
  private isFetching = false;

  /** It starts with the block at `offset`. */
  constructor(
    readonly total: number,
    readonly fetch: (offset: number, limit: number) => Promise<Row[]>,
    offset: number,
    rows: Row[],
  ) {
    this.blocks.set(offset, rows);
  }

  at(index: number): Row | undefined {
    return this.blocks.get(blockStart(index))?.[index % BLOCK_ROWS];
  }

  /** Searches only the rows that have been fetched. */
  indexOf(matches: (row: Row) => boolean): number | undefined {
    for (const [start, rows] of this.blocks) {
      const at = rows.findIndex(matches);
      if (at >= 0) return start + at;
    }
    return undefined;
  }

  /** Makes sure that a few rows are there. */
  async load(first: number, last: number): Promise<void> {
    for (let start = blockStart(Math.max(0, first)); start <= Math.min(last, this.total - 1); start += BLOCK_ROWS)
      if (!this.blocks.has(start)) this.blocks.set(start, await this.fetch(start, BLOCK_ROWS));
  }

  /** Any number of rows, which are fetched only if some are missing. */
  async slice(first: number, last: number): Promise<Row[]> {
    const held = Array.from({ length: last - first + 1 }, (_, at) => this.at(first + at));
    return held.includes(undefined) ? this.fetch(first, held.length) : (held as Row[]);
  }

  /** Fetches these rows and then their neighbours, one block at a time. Rows that are scrolled past are skipped. */
  async want(first: number, last: number, onArrival: () => void): Promise<void> {
    const around = [first, last, last + BLOCK_ROWS / 2, first - BLOCK_ROWS / 2];
    this.wanted = around.filter((index) => index >= 0 && index < this.total).map(blockStart);
    if (this.isFetching) return;
    this.isFetching = true;
    try {
      for (let start = this.nextMissing(); start !== undefined; start = this.nextMissing()) {
        this.blocks.set(start, await this.fetch(start, BLOCK_ROWS));
        if (this.blocks.size > BLOCKS_KEPT) this.blocks.delete([...this.blocks.keys()][0]);
        onArrival();
      }
    } finally {
      this.isFetching = false;
    }
  }

  private nextMissing(): number | undefined {
    return this.wanted.find((start) => !this.blocks.has(start));
  }
}
