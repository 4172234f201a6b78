import { createHash } from 'node:crypto';
import { closeSync, openSync, writeFileSync } from 'node:fs';
import { type ZlibOptions, constants, gzipSync } from 'node:zlib';
import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { writePageHeader } from 'hyparquet-writer/src/datapage.js';
import { deltaBinaryPack } from 'hyparquet-writer/src/delta.js';
import { writeMetadata } from 'hyparquet-writer/src/metadata.js';
import { DictionaryColumn, NumberColumn, TextColumn } from './columns';

type Metadata = Parameters<typeof writeMetadata>[1];
type SchemaElement = Metadata['schema'][number];
type Chunk = NonNullable<Metadata['row_groups'][number]['columns'][number]['meta_data']>;
type PageHeader = Parameters<typeof writePageHeader>[1];

const MAGIC = Buffer.from('PAR1');
const LINE: SchemaElement = { name: 'line', type: 'INT32', repetition_type: 'REQUIRED' };

const NO_VALUES = new DictionaryColumn();

/** Nearly every report scans these, so they stay uncompressed. */
const HOT_COLUMNS = new Set(['cs_uri_stem', 'c_ip']);
/** Compressing a smaller dictionary gains little, because its indexes are larger and do not shrink. */
const COMPRESS_FROM_BYTES_PER_ROW = 3;

const WITH_REPEATS: ZlibOptions = { level: 1 };
const WITHOUT_REPEATS: ZlibOptions = { strategy: constants.Z_HUFFMAN_ONLY };
const SAMPLE_BYTES = 8 * 1024;
const WORTHWHILE_GAIN = 1.25;

/**
 * Writes row groups whose columns are dictionary-encoded already. Libraries take values and encode them
 * themselves, which costs several times the parsing; they only supply the headers and the footer here.
 */
export class ParquetFile {
  private readonly descriptor: number;
  private readonly hash = createHash('sha1');
  private offset = 0;
  private readonly schema = new Map<string, SchemaElement>([['line', LINE]]);
  private readonly groups: { rows: number; chunks: Map<string, Chunk> }[] = [];

  constructor(path: string) {
    this.descriptor = openSync(path, 'wx', 0o600);
    this.append(MAGIC);
  }

  /** With `compress`, the large dictionaries of text are stored with gzip. */
  addGroup(lines: Int32Array, columns: ReadonlyMap<string, DictionaryColumn>, compress: boolean): void {
    const rows = lines.length;
    const deltas = new ByteWriter();
    deltaBinaryPack(deltas, lines, 'INT32');
    const chunks = new Map<string, Chunk>();
    chunks.set('line', this.writeChunk(LINE, rows, 'DELTA_BINARY_PACKED', deltas.getBytes()));
    for (const [name, column] of columns) {
      if (column.size === 0) continue;
      const element = describeColumn(name, column);
      this.schema.set(name, element);
      const { bytes, nulls } = column.dataPage(rows);
      const isLarge = column instanceof TextColumn && column.used >= Math.max(1024, rows * COMPRESS_FROM_BYTES_PER_ROW);
      const chunk = this.writeChunk(
        element,
        rows,
        'RLE_DICTIONARY',
        bytes,
        column,
        compress && isLarge && !HOT_COLUMNS.has(name),
      );
      chunk.statistics = { null_count: BigInt(nulls), ...findBounds(column) };
      chunks.set(name, chunk);
    }
    this.groups.push({ rows, chunks });
  }

  close(): { columns: string[]; checksum: string } {
    const elements = [...this.schema.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
    const rowGroups = this.groups.map(({ rows, chunks }) => {
      // A column that first appeared in a later group is NULL in the earlier ones.
      const all = elements.map((element) => chunks.get(element.name) ?? this.writeNulls(element, rows));
      return {
        columns: all.map((chunk) => ({ file_offset: 0n, meta_data: chunk })),
        num_rows: BigInt(rows),
        total_byte_size: all.reduce((sum, chunk) => sum + chunk.total_uncompressed_size, 0n),
      };
    });
    const footer = new ByteWriter();
    writeMetadata(footer, {
      version: 2,
      created_by: 'iislog',
      schema: [{ name: 'root', num_children: elements.length }, ...elements],
      num_rows: rowGroups.reduce((sum, group) => sum + group.num_rows, 0n),
      row_groups: rowGroups,
      metadata_length: 0,
    });
    this.append(footer.getBytes());
    this.append(MAGIC);
    closeSync(this.descriptor);
    return { columns: elements.map((element) => element.name), checksum: this.hash.digest('hex') };
  }

  abandon(): void {
    closeSync(this.descriptor);
  }

  private writeNulls(element: SchemaElement, rows: number): Chunk {
    const chunk = this.writeChunk(element, rows, 'PLAIN', NO_VALUES.dataPage(rows).bytes);
    return { ...chunk, statistics: { null_count: BigInt(rows) } };
  }

  private writeChunk(
    element: SchemaElement,
    rows: number,
    encoding: Chunk['encodings'][number],
    data: Uint8Array,
    column?: DictionaryColumn,
    compress = false,
  ): Chunk {
    const dictionary = column?.dictionary();
    const start = this.offset;
    let plainBytes = 0;
    const writePage = (body: Uint8Array, header: Partial<PageHeader>, packing: ZlibOptions): void => {
      const stored = compress ? gzipSync(body, { ...packing, chunkSize: 256 * 1024 }) : body;
      const writer = new ByteWriter(64);
      writePageHeader(writer, {
        ...header,
        uncompressed_page_size: body.length,
        compressed_page_size: stored.length,
      } as PageHeader);
      plainBytes += writer.offset + body.length;
      this.append(writer.getBytes());
      this.append(stored);
    };
    if (column && dictionary) {
      writePage(
        dictionary,
        { type: 'DICTIONARY_PAGE', dictionary_page_header: { num_values: column.size, encoding: 'PLAIN' } },
        compress ? chooseCompression(dictionary) : {},
      );
    }
    const dataOffset = this.offset;
    const levels = { definition_level_encoding: 'RLE', repetition_level_encoding: 'RLE' } as const;
    // Packed indexes do not shrink, so they are only wrapped.
    writePage(data, { type: 'DATA_PAGE', data_page_header: { num_values: rows, encoding, ...levels } }, { level: 0 });
    return {
      type: element.type ?? 'BYTE_ARRAY',
      encodings: [encoding],
      path_in_schema: [element.name],
      codec: compress ? 'GZIP' : 'UNCOMPRESSED',
      num_values: BigInt(rows),
      total_uncompressed_size: BigInt(plainBytes),
      total_compressed_size: BigInt(this.offset - start),
      data_page_offset: BigInt(dataOffset),
      dictionary_page_offset: dictionary ? BigInt(start) : undefined,
    };
  }

  private append(bytes: Uint8Array): void {
    this.hash.update(bytes);
    writeFileSync(this.descriptor, bytes);
    this.offset += bytes.length;
  }
}

/** Looking for repeats takes three times as long as the rest of gzip, and in random ids it finds next to none. */
function chooseCompression(dictionary: Uint8Array): ZlibOptions {
  if (dictionary.length < SAMPLE_BYTES * 16) return WITH_REPEATS;
  const sample = dictionary.subarray(-SAMPLE_BYTES);
  const gain = gzipSync(sample, WITHOUT_REPEATS).length / gzipSync(sample, WITH_REPEATS).length;
  return gain < WORTHWHILE_GAIN ? WITHOUT_REPEATS : WITH_REPEATS;
}

function describeColumn(name: string, column: DictionaryColumn): SchemaElement {
  const optional = { name, repetition_type: 'OPTIONAL' } as const;
  if (!(column instanceof NumberColumn)) return { ...optional, type: 'BYTE_ARRAY', converted_type: 'UTF8' };
  if (column.type === 'double') return { ...optional, type: 'DOUBLE' };
  if (column.type === 'integer') return { ...optional, type: 'INT64' };
  return { ...optional, type: 'INT64', logical_type: { type: 'TIMESTAMP', isAdjustedToUTC: false, unit: 'MILLIS' } };
}

/** Bounds let a filter on time or status pass over whole row groups. */
function findBounds(column: DictionaryColumn): Chunk['statistics'] {
  if (!(column instanceof NumberColumn) || column.type === 'double') return {};
  const [min, max] = column.range();
  return { min_value: BigInt(min), max_value: BigInt(max) };
}
