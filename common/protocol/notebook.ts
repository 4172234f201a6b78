import type { Scope } from './analysis';
import type { Filter } from './filter';
import type { Answer, Asked } from './questions';
import type { Destination } from './reports';

export const CELL_LANGUAGE = 'iislog-cell';
export const KERNEL_NAME = 'iislog';

/** The metadata of an IIS Log notebook. It makes other programs highlight the cells as SQL. */
export const NOTEBOOK_METADATA = {
  kernelspec: { display_name: 'IIS Log', language: CELL_LANGUAGE, name: KERNEL_NAME },
  language_info: { codemirror_mode: 'sql', name: CELL_LANGUAGE, pygments_lexer: 'sql' },
};

export const RESULT_MIME = 'application/vnd.iislog.result+json';
export const RESULT_VERSION = 1;

/** `auto` is a report's own chart, where it has one. */
export const CHARTS = ['auto', 'none', 'line', 'bar'] as const;
export type ChartChoice = (typeof CHARTS)[number];

/** This is stored in users' files (see docs/notebooks.md). A change needs a new version, and code that reads the old ones. */
export interface CellResult extends Answer {
  version: typeof RESULT_VERSION;
  /** For a query, the name is `sql`. */
  asked: Asked;
  /** The paths as the notebook spells them. It is empty for the workspace's logs. */
  logs: string[];
  chart: ChartChoice;
  /** What was assumed or left out in reading the logs. */
  notes: string[];
}

/** Where a notebook runs, and what it is allowed to read. */
export interface NotebookSetting {
  /** The folder that its paths are relative to. */
  folder?: string;
  /** Where to look for a relative path that is not in `folder`. A notebook that is not saved yet has its paths from there. */
  workspaceFolders?: string[];
  /** The folder of the extension's samples, which moves with each update. */
  samples?: string;
  /** The files and folders within which it may name logs. */
  roots: string[];
  /** The logs that a cell reads if it names none. */
  workspace: Scope;
  /** The storage sources that it may name. */
  sources: Scope[];
}

/** A cell together with everything that is needed to interpret it. */
export interface CellInPlace {
  /** The text of the code cells above it, followed by its own text. */
  cells: string[];
  setting: NotebookSetting;
}

export interface NotebookMethods {
  /** Null for a cell that holds nothing to run. */
  runCell: { params: CellInPlace; result: CellResult | null };
  /** Checks the paths of a stored result, which may be untrusted, against the path policy, and resolves them. */
  resolvePaths: {
    params: { logs: string[]; file?: string; setting: NotebookSetting };
    result: { scope: Scope; file?: string };
  };
}

export const notebookRequestName = (method: keyof NotebookMethods): string => `iisLog/notebook/${method}`;

/** Sent by the server with a cell's URI. The result is a `CellInPlace`. */
export const CELL_REQUEST = 'iisLog/notebook/cell';

export const RENDERER_ID = 'iisLog.result';

export type OutputAction =
  | { type: 'chart'; chart: ChartChoice }
  | { type: 'reveal'; place: Destination }
  | { type: 'lines'; filter: Filter; title: string };
export type FromRenderer = OutputAction & { outputId: string };

/** What the panel adds to a notebook: a command or a SQL statement, below a heading and a note. */
export interface Addition {
  title: string;
  note?: string;
  content: Asked | { sql: string };
  chart?: ChartChoice;
}
