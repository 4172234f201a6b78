import type { Source } from '../../../common/protocol/catalog';
import type { TimeUnit } from '../../../common/time';
import type { Producer } from '../producers';
import type { JsonObject } from '../telemetry/json';
import type { RequestValues } from '../telemetry/requests';

/** For each role (a column of `requests`, or one of the extra roles in `names.ts`), its names, separated by spaces. */
export type FieldNames = Record<string, string>;

/** A heading's names. `has` and `count` take names as `normaliseName` gives them, separated by spaces. */
export interface HeadingNames {
  names: readonly string[];
  /** How many different names there are. */
  size: number;
  /** Whether the heading has at least one of them. */
  has: (keys: string) => boolean;
  count: (keys: string) => number;
}

/** The values of one row. `Cells` implements this. */
export interface RowValues {
  text(role: string): string | undefined;
  number(role: string, isWhole: boolean): number | undefined;
  other(key: string): string | undefined;
  notify(notice: string): void;
}

/** All that is particular to one program or service that writes CSV or JSON. */
export interface TableProducer extends Producer {
  source: Source;
  /** Whether a heading is one of this producer's. A string names the table for its rows, and `true` means `requests`. */
  recognise(heading: HeadingNames): string | boolean;
  /** The table for each value of `Type`, `Category` or `itemType`. Such a value overrides the heading. */
  types?: Record<string, string>;
  /** Where its values are, if not under their W3C names. The first name that has a value wins. */
  fields?: FieldNames;
  /** Turns a nested JSON record into a flat one, before it is recognised. Returns undefined for any other record. */
  unwrap?: (record: JsonObject) => JsonObject | undefined;
  /** Finds the unit of a row's duration, where that varies. It is not asked if the user or the heading states one. */
  detectUnit?(row: RowValues): TimeUnit | undefined;
  /** Anyone may write these columns, so the unit is guessed from the values unless it is stated. */
  hasUnknownUnit?: boolean;
  /** Other tables may have these columns too, so a file is read only if one of its first rows is clearly a request. */
  needsProof?: boolean;
  /** The value with the role `line` is a whole line of another log. */
  wrapsLines?: boolean;
  /** If a row has the columns of a request but is none, returns the notice that says so. It goes to `OTHER_TABLE`. */
  setAside?(row: RowValues): string | undefined;
  /** Corrects a request after its values have been mapped to columns. */
  adjust?(request: RequestValues, row: RowValues): void;
  /** Rows that fail this test are entries, but do not count as requests. */
  isRequest?(row: RowValues): boolean;
  /** Azure's records keep all their fields with their types. The extra columns of other tables are text, as in a log. */
  isAzure?: boolean;
  /** Applications report what they like, such as the result `OK`, so a value that is not a number is not an error. */
  isLenient?: boolean;
  /** Rows of any category that is not in `types` are not requests, even though they have the same columns. */
  hasOtherCategories?: boolean;
  /** Its heading row is a `#Fields` directive. */
  hasFieldsDirective?: boolean;
}

/** Who wrote a row, and which table it goes to. */
export interface RowKind {
  producer: TableProducer;
  table: string;
}
