import type { NewRow, TableName } from '../../common/protocol/tables';
import type { ReadOptions } from './options';

/** A record, and the line on which it starts. The line is 0 in a file that has no lines. */
export interface FoundRecord<Content> {
  content: Content;
  line: number;
}

/** The rows that one record gives, by table. A row may name a line of its own within the record. */
export type RecordRows = { [Table in TableName]?: (NewRow<Table> & { line?: number })[] };

/** Says that a part of the file could not be read. */
export type ReportDamage = (damage: 'cut' | 'damaged' | 'too-large') => void;

/**
 * A format whose records are not lines, and whose rows go into declared tables. Finding the records is separate from
 * mapping them, so that one kind of record can come in several kinds of file.
 */
export interface RecordFormat<Content = unknown> {
  /** In the plural, for messages. */
  name: string;
  /** What `files` shows. */
  producer: string;
  tables: TableName[];
  /** Text arrives as UTF-8 or in a legacy code page. A chunk may be overwritten by the next one. */
  findRecords(
    chunks: AsyncIterable<Buffer>,
    options: ReadOptions,
    reportDamage: ReportDamage,
  ): AsyncIterable<FoundRecord<Content>>;
  toRows(content: Content): RecordRows;
}
