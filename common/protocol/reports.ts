import type { REPORTS } from './declarations';
import type { Table } from './rows';
import type { ArgumentsOf, Declaration, GivenOf, ValuesOf } from './vocabulary';

export type * from './rows';

export type ReportName = keyof typeof REPORTS;

type Part<Name extends ReportName, Key extends keyof Declaration> =
  (typeof REPORTS)[Name] extends Record<Key, infer Value> ? Value : object;

/** The parameters and the result of each report. */
export type Reports = {
  [Name in ReportName]: {
    params: GivenOf<Part<Name, 'parameters'>>;
    result: Table<RowOf<Name>> & ValuesOf<Part<Name, 'about'>>;
  };
};
export type ReportParams<Name extends ReportName> = Reports[Name]['params'];
export type ReportResult<Name extends ReportName> = Reports[Name]['result'];
/** The parameters with their defaults filled in. */
export type ReportArguments<Name extends ReportName> = ArgumentsOf<Part<Name, 'parameters'>>;
export type RowOf<Name extends ReportName> = ValuesOf<Part<Name, 'columns'> & Part<Name, 'details'>>;
export type ProblemRow = RowOf<'problems'>;
