import { Argument, Command, Option } from 'commander';
import type { Declaration } from '../../common/protocol/vocabulary';
import type { ReportName } from '../../common/protocol/reports';
import { REPORTS } from '../../common/protocol/declarations';
import { SOURCES } from '../../common/protocol/catalog';
import { GAP } from '../../common/protocol/sharedTerms';
import { formatBytes } from '../../common/units';
import { QUERY_DIALECTS } from '../analysis/queries';
import { clearCache, defaultCacheRoot } from '../cache/cacheFolder';
import { parseConditions, parseCount, parseGap } from './arguments';
import * as commands from './commands';
import { argumentsOf, choiceFlag, flagsOf } from './flags';
import { LOG_PARSER_HELP } from './logParser/help';
import { REMOTE_HELP } from './remote';
import { type CommonOptions, type Needs, type Run, run } from './run';
import { tell } from './terminal';

/** The commands that do more than print their report. */
const BEYOND_THE_REPORT: {
  [Name in ReportName]?: { action(run: Run, options: object): Promise<void>; flags: Option[] };
} = {
  findings: { action: commands.findings, flags: [] },
  errors: {
    action: commands.errors,
    flags: [new Option('--save <file>', 'also write their lines, unchanged, as a log')],
  },
  sessions: {
    action: commands.sessions,
    flags: [
      new Option('--hits', "include each session's requests"),
      new Option('--top <count>', 'how many (default: all)').argParser(parseCount),
    ],
  },
};

export function buildProgram(): Command {
  const program = new Command('iislog')
    .description('Reports and SQL over IIS and W3C logs and Application Insights exports.')
    .version(IISLOG_VERSION)
    .exitOverride()
    .configureOutput({ outputError: (message) => tell(message.replace(/^error: /, '')) });

  function overLogs(command: Command, usualPath = 'the current folder'): Command {
    return command
      .argument('[path...]', `files, folders, globs or Azure Storage addresses (default: ${usualPath})`)
      .addOption(
        choiceFlag('--time-taken-unit <unit>', 'the unit of time-taken in the logs', ['auto', 's', 'ms', 'us']),
      )
      .option('--local-time-zone <zone>', 'the zone of logs written in local time, such as Europe/Berlin')
      .addOption(choiceFlag('--date-order <order>', 'how to read a date such as 03/04/24', ['auto', 'mdy', 'dmy']))
      .option('--code-page <name>', 'the encoding of lines that are not UTF-8 (default: windows-1252)')
      .option('--log-format <text>', "the text of nginx's log_format or Apache's LogFormat")
      .option('--count-copies', 'count a log even if it is a copy of another')
      .option('--spark <url>', 'run on Spark, at sc://host:15002 or a Livy address, over paths that it can read')
      .option('--entra', "sign in to Azure with Microsoft Entra, by az login or Azure's other usual credentials")
      .addHelpText('after', REMOTE_HELP);
  }

  function define<Options>(
    name: string,
    description: string,
    needs: Needs,
    action: (run: Run, options: Options) => Promise<void>,
    flags: Option[] = [],
    words: Argument[] = [],
  ): void {
    const command = program.command(name).description(description);
    for (const word of words) command.addArgument(word);
    command.addOption(choiceFlag('--format <format>', 'how to print the rows', ['table', 'json', 'csv'], 'table'));
    overLogs(command);
    if (needs === 'requests') {
      command
        .option('--from <time>', 'only requests from this time on, such as 2024-03-01T14:10 (UTC)')
        .option('--to <time>', 'only requests before this time')
        .option(
          '--filter <conditions>',
          'such as "status=5xx resource~/api static=false", or text~word for any field; may be repeated',
          parseConditions,
        )
        .addOption(
          choiceFlag('--source <source>', 'which records to report on, where there are several kinds', [
            ...Object.keys(SOURCES),
            'all',
          ]),
        );
    }
    for (const flag of flags) command.addOption(flag);
    command.action(() => {
      const given = Object.fromEntries(words.map((word, index) => [word.name(), command.args[index]]));
      const isFormatChosen = command.getOptionValueSource('format') !== 'default';
      const options = { ...command.opts(), ...given, isFormatChosen } as CommonOptions & Options;
      return run(command.args.slice(words.length), options, needs, (loaded) => action(loaded, options));
    });
  }

  for (const [name, declaration] of Object.entries(REPORTS) as [ReportName, Declaration][]) {
    if (!declaration.command) continue;
    const { action, flags = [] } = BEYOND_THE_REPORT[name] ?? {};
    const print = (run: Run, options: object): Promise<void> => commands.printReport(run, name, options);
    define(
      name,
      declaration.description,
      'requests',
      action ?? print,
      [...flagsOf(declaration), ...flags],
      argumentsOf(declaration),
    );
  }
  define('compare', 'compare the requests before a time with those from it on', 'requests', commands.compare, [
    new Option('--at <time>', 'the time of the change').makeOptionMandatory(),
    choiceFlag('--show <what>', 'resources that got slower, or errors that are new', ['slower', 'errors'], 'slower'),
    ...flagsOf(REPORTS.slower),
  ]);
  define('check', 'list malformed lines and warnings; exits with 1 if a line is malformed', 'lines', commands.check);
  define('files', 'list the files read and left out, with their line counts', 'lines', commands.files);
  define(
    'query',
    'run one SELECT over the logs',
    'tables',
    commands.query,
    [
      choiceFlag(
        '--dialect <dialect>',
        "the statement's language; auto takes Log Parser's where it is no valid SQL",
        QUERY_DIALECTS,
        'auto',
      ),
    ],
    [new Argument('<sql>', 'the statement')],
  );
  define('schema', 'list the tables and columns that queries can use', 'tables', commands.schema);

  overLogs(
    program
      .command('notebook')
      .description('run a notebook; exits with 1 if a cell fails')
      .argument('<file>', 'the .ipynb file'),
    "the notebook's folder",
  )
    .requiredOption('--output <file>', 'where to write the notebook with its results')
    .action(async (file: string, paths: string[], options: CommonOptions & { output: string }) =>
      (await import('./notebook')).notebook(file, paths, options),
    );
  overLogs(program.command('mcp').description('answer an AI agent about the logs, by the Model Context Protocol'))
    .option('--show-secrets', 'do not mask cookies and secret-looking query values')
    .option('--gap <length>', GAP.description, parseGap)
    .action(async (paths: string[], options: CommonOptions) => (await import('./mcp')).mcp(paths, options));
  program
    .command('logparser')
    .description('stand in for LogParser.exe, with its switches, FROM and INTO')
    .usage('[switches] <query>')
    .argument('[arguments...]')
    .addHelpText('after', LOG_PARSER_HELP)
    .action(async (args: string[], _, command: Command) =>
      (await import('./logParser')).logParser(args, () => command.help()),
    );
  program
    .command('clear-cache')
    .description('delete the cache')
    .action(() => tell(`Freed ${formatBytes(clearCache(defaultCacheRoot()))} in ${defaultCacheRoot()}.`));
  program
    .command('lsp')
    .description('run the language server')
    .option('--stdio', 'talk over standard input and output (the default)')
    .option('--clientProcessId <pid>', 'exit when this process does')
    .action(async () => (await import('../server')).serveStdio());
  return program;
}
