import { Failure } from '../../../common/failure';

/** A range of the pasted text. */
export interface Span {
  offset: number;
  length: number;
}

export class LogParserFailure extends Failure {
  constructor(
    message: string,
    readonly at: Span,
  ) {
    super(message);
  }
}

export interface Word {
  text: string;
  at: Span;
}

export type Operator = '=' | '<>' | '<' | '>' | '<=' | '>=';

export interface Call {
  kind: 'call';
  /** In upper case. */
  name: string;
  /** The call as written, with its arguments, because an alias may look like a call. */
  text: string;
  args: Node[];
  distinct: boolean;
  /** The keys after `ON`. */
  on: Node[];
}

export interface Case {
  kind: 'case';
  subject?: Node;
  branches: { when: Node; then: Node }[];
  otherwise?: Node;
}

/** `IN` is `= ANY`. */
export interface Quantified {
  kind: 'quantified';
  left: Node[];
  operator: Operator;
  all: boolean;
  rows: Node[][] | Query;
}

/** Values and conditions share one type, because an opening bracket can start either. */
export type Node = { at: Span } & (
  | { kind: 'name'; text: string }
  | { kind: 'number'; text: string }
  /** `mask` keeps a backslash before each character that LIKE takes literally. */
  | { kind: 'string'; text: string; mask: string }
  | { kind: 'null' | 'star' }
  | { kind: 'row'; items: Node[] }
  | { kind: 'and' | 'or'; tests: Node[] }
  | { kind: 'not'; test: Node }
  | { kind: 'compare'; left: Node; operator: Operator; right: Node }
  | { kind: 'like'; left: Node; mask: Node }
  | { kind: 'between'; left: Node; low: Node; high: Node }
  | Call
  | Case
  | Quantified
);

export interface Item {
  node: Node;
  alias?: Word;
}

export interface Query {
  top?: string;
  distinct: boolean;
  items: Item[];
  using: Item[];
  into?: Word;
  from: Word[];
  where?: Node;
  groupBy: Node[];
  rollup: boolean;
  having?: Node;
  orderBy: { node: Node; descending: boolean }[];
  /** The names of fields and aliases that it uses, in lower case. */
  names: Set<string>;
  subqueries: Query[];
}

export const withSubqueries = (query: Query): Query[] => [query, ...query.subqueries.flatMap(withSubqueries)];
