import { Command } from 'commander';
import { COMMANDS, describeCommand, toOptions } from '../../common/protocol/questions';
import { GAP } from '../../common/protocol/sharedTerms';
import { optional } from '../../common/protocol/vocabulary';
import { formatBytes } from '../../common/units';
import { type OptionValue, buildCall } from '../analysis/commandOptions';
import { clearCache, defaultCacheRoot } from '../cache/cacheFolder';
import { choiceFlag, toFlag } from './flags';
import { LOG_PARSER_HELP } from './logParser/help';
import { type OutputFlags, printResult } from './printResult';
import { REMOTE_HELP } from './remote';
import { type CommonOptions, run } from './run';
import { warn } from './terminal';

export function buildProgram(): Command {
  const program = new Command('iislog')
    .description('Reports and SQL over IIS and W3C logs and Application Insights exports.')
    .version(IISLOG_VERSION)
    .exitOverride()
    .configureOutput({ outputError: (message) => warn(message.replace(/^error: /, '')) });

  function addLogOptions(command: Command, defaultPath = 'the current folder'): Command {
    return command
      .argument('[path...]', `files, folders, globs or Azure Storage addresses (default: ${defaultPath})`)
      .addOption(
        choiceFlag('--time-taken-unit <unit>', 'the unit of time-taken in the logs', ['auto', 's', 'ms', 'us']),
      )
      .option('--local-time-zone <zone>', 'the time zone of logs written in local time, such as Europe/Berlin')
      .addOption(choiceFlag('--date-order <order>', 'how to read a date such as 03/04/24', ['auto', 'mdy', 'dmy']))
      .option('--code-page <name>', 'the encoding of lines that are not UTF-8 (default: windows-1252)')
      .option('--log-format <text>', "the text of nginx's log_format or Apache's LogFormat")
      .option('--count-copies', 'count a log even if it is a copy of another')
      .option(
        '--spark <url>',
        'run on the Spark cluster at sc://host:15002 or at a Livy address; the cluster must be able to read the paths',
      )
      .option('--entra', "sign in to Azure with Microsoft Entra, using az login or Azure's other default credentials")
      .addHelpText('after', REMOTE_HELP);
  }

  for (const [name, declared] of COMMANDS) {
    const { options, needs } = declared;
    const exitNote = name === 'check' ? ' It exits with 1 if a line is malformed.' : '';
    const command = program
      .command(name)
      .summary(declared.description)
      .description(describeCommand(declared) + exitNote);
    for (const option of options) {
      if (option.kind === 'word') command.argument(`<${option.name}>`, option.description);
      else command.addOption(toFlag(option));
    }
    if (name === 'errors') command.option('--save <file>', 'also save the original lines of the errors as a log file');
    command.addOption(choiceFlag('--format <format>', 'how to print the rows', ['table', 'json', 'csv'], 'table'));
    addLogOptions(command).action(() => {
      const paths = [...command.args];
      const given = options.flatMap(({ name: key, kind }) => {
        const value = (kind === 'word' ? paths.shift() : command.getOptionValue(key)) as OptionValue | undefined;
        return value === undefined ? [] : [[key, value] as const];
      });
      const asked = buildCall(name, Object.fromEntries(given));
      const flags = command.opts<CommonOptions & OutputFlags>();
      const isFormatChosen = command.getOptionValueSource('format') !== 'default';
      return run(paths, { ...flags, filter: asked.filter }, needs, (loaded) =>
        printResult(loaded, asked, { ...flags, isFormatChosen }),
      );
    });
  }

  addLogOptions(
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
  addLogOptions(
    program
      .command('mcp')
      .description('run a Model Context Protocol (MCP) server, so that an AI agent can query the logs'),
  )
    .option('--show-secrets', 'do not mask cookies and query values that look like secrets')
    .addOption(toFlag(toOptions({ gap: optional(GAP) })[0]))
    .action(async (paths: string[], options: CommonOptions) => (await import('./mcp')).mcp(paths, options));
  program
    .command('logparser')
    .description('run a query as LogParser.exe does, with its switches, FROM and INTO')
    .usage('[switches] <query>')
    .argument('[arguments...]')
    .addHelpText('after', LOG_PARSER_HELP)
    .action(async (args: string[], _, command: Command) =>
      (await import('./logParser')).logParser(args, () => command.help()),
    );
  program
    .command('clear-cache')
    .description('delete the cache')
    .action(() => warn(`Freed ${formatBytes(clearCache(defaultCacheRoot()))} in ${defaultCacheRoot()}.`));
  program
    .command('lsp')
    .description('run the language server')
    .option('--stdio', 'communicate over standard input and output (the default)')
    .option('--clientProcessId <pid>', 'exit when the process with this id exits')
    .action(async () => (await import('../server')).serveStdio());
  return program;
}
