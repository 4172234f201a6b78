/**
 * The tables that hold what a server records beside its web logs. The cache's writer, the views, `schema` and the help
 * in the SQL editor all follow from these declarations.
 */

/** `Value` exists for the compiler only. */
export interface TableColumn<Value = unknown> {
  type: 'VARCHAR' | 'BIGINT' | 'TIMESTAMP' | 'BOOLEAN';
  /** In Markdown. */
  description: string;
  value?: Value;
}

export interface TableDeclaration {
  description: string;
  /** Every table also has the `PLACE_COLUMNS`. */
  columns: Record<string, TableColumn>;
  /** Text columns that are stored for the views to use, and that SQL does not see. Their names start with `_`. */
  hidden?: readonly `_${string}`[];
}

const text = <Value = string>(description: string): TableColumn<NoInfer<Value>> => ({ type: 'VARCHAR', description });
const integer = (description: string): TableColumn<number> => ({ type: 'BIGINT', description });
const flag = (description: string): TableColumn<boolean> => ({ type: 'BOOLEAN', description });
/** A reader gives a time as milliseconds since 1970. */
const time = (description: string): TableColumn<number> => ({ type: 'TIMESTAMP', description });

const listed = (values: readonly string[]): string => values.map((value) => `\`${value}\``).join(', ');

const EVENT_KINDS = [
  'deployment',
  'started',
  'stopped',
  'failed-start',
  'exception',
  'crash',
  'hang',
  'recycle',
  'idle-stop',
  'pool-disabled',
  'other',
] as const;
export type EventKind = (typeof EVENT_KINDS)[number];

const EVENT_LEVELS = ['critical', 'error', 'warning', 'information', 'verbose'] as const;
export type EventLevel = (typeof EVENT_LEVELS)[number];

export const PLACE_COLUMNS = {
  file: text('The file that the row comes from.'),
  line: integer('The line on which the record starts. It is NULL in an .evtx file.'),
  record: integer('The number of the record in `file`, counted from 1. Several records can share a line.'),
};

const SITE = text('The site, as `W3SVC` followed by its id.');

export const TABLES = {
  server_events: {
    description: "One row for each event of a Windows event log, or of App Service's eventlog.xml.",
    columns: {
      timestamp: time('The time of the event, in UTC.'),
      provider: text('The program that wrote the event. An `event_id` has a meaning only together with it.'),
      event_id: integer("The event's id."),
      level: text<EventLevel>(`One of ${listed(EVENT_LEVELS)}.`),
      kind: text<EventKind>(`One of ${listed(EVENT_KINDS)}.`),
      summary: text('What happened, in one line.'),
      exception: text('The type of the outermost exception. ASP.NET logs it without its namespace.'),
      exception_message: text('The message of the outermost exception.'),
      inner_exception: text('The type of the innermost exception, if the outermost one has a cause.'),
      inner_message: text('The message of the innermost exception.'),
      frame: text("The top frame of the stack that is in the application's own code."),
      message: text('The whole text of the event, including the stack.'),
      resource: text('The path of the request in which the event happened.'),
      client: text('The address of the client that made that request.'),
      site: SITE,
      app_pool: text('The application pool.'),
      app_path: text("The application's folder or, if the event names none, its virtual path."),
      process: text('The name of the program, such as `w3wp.exe`.'),
      process_id: integer('The id of the process.'),
      computer: text('The server, or the App Service instance.'),
      is_kudu: flag("Whether the event is about Kudu, App Service's management site, and not about the application."),
    },
    hidden: ['_identity', '_owner'],
  },
  request_traces: {
    description: 'One row for each failed request trace.',
    columns: {
      timestamp: time('The time at which the request ended, in UTC.'),
      cs_method: text('The method of the request.'),
      url: text('The whole URL, with its port and query string.'),
      resource: text('The path of the URL.'),
      sc_status: integer('The status of the response.'),
      sc_substatus: integer('The substatus of the response.'),
      module: text('The module that set the error status.'),
      notification: text('The stage of the pipeline in which it did so, such as `EXECUTE_REQUEST_HANDLER`.'),
      error_code: text('The HRESULT that the module gave, such as `0x80070002`.'),
      error_message: text('What that code means, and the fault in the configuration if there is one.'),
      time_taken: integer('How long the request took, in milliseconds.'),
      slowest_ms: integer('The longest time between two events of the trace, in milliseconds.'),
      slowest_step: text('The module and stage that were running during that time.'),
      site: SITE,
      app_pool: text('The application pool.'),
      client: text('The address that the request came from.'),
      failure_reason: text('Why the trace was kept: `STATUS_CODE`, `TIME_TAKEN` or `EVENT_SEVERITY`.'),
      log_id: text('The X-ARR-LOG-ID header, which App Service and ARR also write into the logged query string.'),
    },
  },
  trace_steps: {
    description: 'One row each time a module ran in a traced request. Join it to `request_traces` on `file`.',
    columns: {
      step: integer('The number of the step in its trace, counted from 1.'),
      module: text('The module that ran.'),
      notification: text('The stage of the pipeline.'),
      start_ms: integer('When the step began, in milliseconds after the start of the request.'),
      duration_ms: integer('How long the step took, in milliseconds, including the steps inside it.'),
      depth: integer('How many other steps it ran inside.'),
    },
  },
  sites: {
    description: 'One row for each site in applicationHost.config.',
    columns: {
      site: SITE,
      name: text('The name of the site in IIS Manager.'),
      app_pool: text("The pool of the site's root application."),
      bindings: text('The bindings, separated by commas, such as `https/*:443:www.example.com`.'),
    },
  },
  site_applications: {
    description: 'One row for each application of a site in applicationHost.config.',
    columns: {
      site: SITE,
      path: text('The virtual path. That of the root application is `/`.'),
      app_pool: text("The application's pool."),
      physical_path: text("The application's folder."),
    },
  },
} as const satisfies Record<string, TableDeclaration>;

export type TableName = keyof typeof TABLES;

export const TABLE_NAMES = Object.keys(TABLES) as TableName[];

export const isDeclaredTable = (name: string): name is TableName => Object.hasOwn(TABLES, name);

/** The columns that SQL sees, in order. */
export const listTableColumns = (table: TableName): Record<string, TableColumn> => ({
  ...TABLES[table].columns,
  ...PLACE_COLUMNS,
});

type Columns<Table extends TableName> = (typeof TABLES)[Table]['columns'];
type Hidden<Table extends TableName> = (typeof TABLES)[Table] extends { hidden: readonly (infer Name extends string)[] }
  ? Name
  : never;

/** A row as a reader gives it. A value that is missing, empty or NaN becomes NULL. */
export type NewRow<Table extends TableName> = {
  -readonly [Name in keyof Columns<Table>]?: Columns<Table>[Name] extends TableColumn<infer Value> ? Value : never;
} & Partial<Record<Hidden<Table>, string>>;
