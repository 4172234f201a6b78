import { Command, Option } from 'commander';
import { SOURCES } from '../../common/protocol/catalog';
import { SESSION_KEYS } from '../../common/protocol/filter';
import { BUCKETS } from '../../common/protocol/reports';
import { formatBytes } from '../../common/units';
import { clearCache, defaultCacheRoot } from '../cache/cacheFolder';
import { parseConditions, parseCount, parseGap } from './arguments';
import * as commands from './commands';
import { REMOTE_HELP } from './remote';
import { type CommonOptions, type Needs, type Run, run } from './run';
import { tell } from './terminal';

const choice = (flags: string, description: string, choices: string[], preset?: string): Option =>
  new Option(flags, description).choices(choices).default(preset);

export function buildProgram(): Command {
  const program = new Command('iislog')
    .description('Reports and SQL over IIS and W3C logs and Application Insights exports.')
    .version(IISLOG_VERSION)
    .exitOverride()
    .configureOutput({ outputError: (message) => tell(message.replace(/^error: /, '')) });

  function overLogs(command: Command): Command {
    return command
      .argument('[path...]', 'files, folders, globs or Azure Storage addresses (default: the current folder)')
      .addOption(choice('--format <format>', 'how to print the rows', ['table', 'json', 'csv'], 'table'))
      .addOption(choice('--time-taken-unit <unit>', 'the unit of time-taken in the logs', ['auto', 's', 'ms', 'us']))
      .option('--local-time-zone <zone>', 'the zone of logs written in local time, such as Europe/Berlin')
      .addOption(choice('--date-order <order>', 'how to read a date such as 03/04/24', ['auto', 'mdy', 'dmy']))
      .option('--code-page <name>', 'the encoding of lines that are not UTF-8 (default: windows-1252)')
      .option('--spark <url>', 'run on a Spark Connect server, such as sc://host:15002, over paths that it can read')
      .addHelpText('after', REMOTE_HELP);
  }

  function define<Options>(
    name: string,
    description: string,
    needs: Needs,
    action: (run: Run, options: Options) => Promise<void>,
  ): Command {
    const command = overLogs(program.command(name).description(description));
    if (needs === 'requests') {
      command
        .option('--from <time>', 'only requests from this time on, such as 2024-03-01T14:10 (UTC)')
        .option('--to <time>', 'only requests before this time')
        .option(
          '--filter <conditions>',
          'such as "status=5xx resource~/api static=false"; may be repeated',
          parseConditions,
        )
        .addOption(
          choice('--source <source>', 'which records to report on, where there are several kinds', [
            ...Object.keys(SOURCES),
            'all',
          ]),
        );
    }
    return command.action((paths: string[], options: CommonOptions & Options) =>
      run(paths, options, needs, (loaded) => action(loaded, options)),
    );
  }

  const grouping = (): Option =>
    choice('--by <grouping>', 'resources as logged, or with ids folded', ['path', 'route'], 'path');
  define('summary', 'count files, entries, errors and malformed lines', 'requests', commands.summary);
  define(
    'findings',
    'name latency spikes, error bursts and traffic surges, with their causes',
    'requests',
    commands.findings,
  );
  define('errors', 'count errors by status, sub-status and resource', 'requests', commands.errors).option(
    '--save <file>',
    'also write their lines, unchanged, as a log',
  );
  define('slowest', 'rank resources by time taken', 'requests', commands.slowest)
    .option('--top <n>', 'how many', parseCount, 25)
    .addOption(grouping())
    .addOption(choice('--sort <measure>', 'what to rank by', ['mean', 'p95', 'total'], 'mean'))
    .option('--min-count <n>', 'leave out resources with fewer requests', parseCount, 1);
  define('latency', 'mean and percentiles of time taken, over time', 'requests', commands.latency).addOption(
    choice('--bucket <size>', 'the length of a bucket', ['auto', ...Object.keys(BUCKETS), 'minute-of-hour'], 'auto'),
  );
  define('sessions', 'list sessions, those with most requests first', 'requests', commands.sessions)
    .option('--gap <length>', 'a longer pause starts a new session (default: 30m)', parseGap)
    .addOption(
      choice('--key <key>', 'what tells clients apart (default: ip; session for telemetry)', Object.keys(SESSION_KEYS)),
    )
    .option('--hits', "include each session's requests")
    .option('--top <n>', 'how many (default: all)', parseCount);
  define('compare', 'compare the requests before a time with those from it on', 'requests', commands.compare)
    .requiredOption('--at <time>', 'the time of the change')
    .addOption(
      choice('--show <what>', 'resources that got slower, or errors that are new', ['slower', 'errors'], 'slower'),
    )
    .addOption(grouping())
    .option('--min-count <n>', 'leave out resources with fewer requests in either period', parseCount, 5);
  define('check', 'list malformed lines and warnings; exits with 1 if a line is malformed', 'lines', commands.check);
  define('files', 'list the files read and left out, with their line counts', 'lines', commands.files);
  overLogs(
    program.command('query').description('run one SELECT over the logs').argument('<sql>', 'the statement'),
  ).action((sql: string, paths: string[], options: CommonOptions) =>
    run(paths, options, 'tables', (loaded) => commands.query(loaded, sql)),
  );
  define('schema', 'list the tables and columns that queries can use', 'tables', commands.schema);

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
