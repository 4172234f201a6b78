import { Command, Option } from 'commander';
import { Clock } from '../../common/clock';
import { Failure } from '../../common/failure';
import { FINDING_KINDS } from '../../common/findingKinds';
import {
  type Asked,
  COMMANDS,
  type CommandOption,
  FILTER_OPTIONS,
  describeCommand,
  toOptions,
} from '../../common/protocol/questions';
import { GAP } from '../../common/protocol/sharedTerms';
import { optional } from '../../common/protocol/vocabulary';
import { formatBytes } from '../../common/units';
import { type OptionValue, buildCall } from '../analysis/commandOptions';
import { clearCache, defaultCacheRoot } from '../cache/cacheFolder';
import { choiceFlag, createReadingFlags, toFlag, toParser } from './flags';
import { LOG_PARSER_HELP } from './logParser/help';
import { type OutputFlags, parseKinds, printResult } from './printResult';
import { REMOTE_HELP, withoutSecret } from './remote';
import { type CommonOptions, run } from './run';
import { flushRemarks, remark, warn } from './terminal';

const MASK_HELP = 'replace addresses, user names and secrets';

function addLogOptions(command: Command, defaultPath = 'the current folder'): Command {
  for (const flag of createReadingFlags()) command.addOption(flag);
  return command
    .argument('[path...]', `files, folders, globs or Azure Storage addresses (default: ${defaultPath})`)
    .addHelpText('after', REMOTE_HELP);
}

function addDeclaredOptions(command: Command, options: CommandOption[]): void {
  for (const option of options) {
    if (option.kind === 'word') command.argument(`<${option.name}>`, option.description);
    else command.addOption(toFlag(option));
  }
  command.option(
    '--time-zone <zone>',
    'show and take times in this zone, such as Europe/Berlin, UTC-5 or local (default: UTC); JSON stays in UTC',
    toParser((zone) => new Clock(zone).zone),
  );
}

function readCall(
  command: Command,
  name: string,
  options: CommandOption[],
): { paths: string[]; asked: Asked; clock: Clock } {
  const paths = [...command.args];
  const given = options.flatMap(({ name: key, kind }) => {
    const value = (kind === 'word' ? paths.shift() : command.getOptionValue(key)) as OptionValue | undefined;
    return value === undefined ? [] : [[key, value] as const];
  });
  const clock = new Clock(command.getOptionValue('timeZone') as string | undefined);
  const asked = buildCall(name, Object.fromEntries(given), clock);
  if (!clock.isUtc && asked.filter.conditions.some(({ field }) => /^(date|time|minute)$/i.test(field)))
    remark('The fields date, time and minute are always in UTC. Only timestamp, --from and --to follow --time-zone.');
  return { paths, asked, clock };
}

/** The words with which another command would read the same logs in the same way. */
function listLogWords(command: Command, paths: string[]): string[][] {
  const flags = [...createReadingFlags(), new Option('--source <source>'), new Option('--time-zone <zone>')];
  return [
    // Windows reads a backslash before a quote as an escape.
    ...paths.map((path) => [withoutSecret(path).replace(/(?<=[^:])\\$/, '')]),
    ...flags.flatMap((flag) => {
      const value = command.getOptionValue(flag.attributeName()) as string | true | undefined;
      return value === undefined ? [] : [[`--${flag.name()}`, ...(value === true ? [] : [value])]];
    }),
  ];
}

export function buildProgram(): Command {
  const program = new Command('iislog')
    .description('Reports and SQL over IIS and W3C logs and Application Insights exports.')
    .version(IISLOG_VERSION)
    .exitOverride()
    .configureOutput({ outputError: (message) => warn(message.replace(/^error: /, '')) });

  for (const [name, declared] of COMMANDS) {
    const { options, needs } = declared;
    const exitNote = name === 'check' ? ' It exits with 1 if a line is malformed.' : '';
    const command = program
      .command(name)
      .summary(declared.description)
      .description(describeCommand(declared) + exitNote);
    addDeclaredOptions(command, options);
    if (name === 'findings')
      command.option(
        '--fail-on <kinds>',
        `exit with 1 if there is a finding of these kinds, separated by commas: any, ${FINDING_KINDS.join(', ')}`,
        toParser(parseKinds),
      );
    if (name === 'errors' || name === 'requests')
      command
        .option('--save <file>', `also save the original lines of all these ${name} as a log file`)
        .option('--mask', `${MASK_HELP} in the saved lines`);
    command
      .addOption(choiceFlag('--format <format>', 'how to print the rows', ['table', 'json', 'csv'], 'table'))
      .option('--all', 'in a terminal, leave out no rows, however many screens they fill');
    addLogOptions(command).action(() => {
      const { paths, asked, clock } = readCall(command, name, options);
      const flags = command.opts<CommonOptions & OutputFlags>();
      if (flags.mask && flags.save === undefined)
        throw new Failure('--mask needs --save, because only the saved lines are masked.');
      const isFormatChosen = command.getOptionValueSource('format') !== 'default';
      return run(paths, { ...flags, filter: asked.filter }, needs, (loaded) =>
        printResult(loaded, asked, { ...flags, isFormatChosen, clock, logWords: listLogWords(command, paths) }),
      );
    });
  }

  const report = program
    .command('report')
    .description('write the findings, totals, charts, errors and slowest resources as one HTML page')
    .requiredOption('--output <file>', 'the .html file to write; an earlier report is replaced')
    .option('--mask', MASK_HELP);
  addDeclaredOptions(report, FILTER_OPTIONS);
  addLogOptions(report).action(async () => {
    const { paths, asked, clock } = readCall(report, 'report', FILTER_OPTIONS);
    const { output: path, mask, ...flags } = report.opts<CommonOptions & { output: string; mask?: boolean }>();
    const { checkReportName, exportReport } = await import('../analysis/report');
    checkReportName(path);
    const { filter, values } = asked;
    await run(paths, { ...flags, filter }, 'requests', async ({ analysis, work }) => {
      await exportReport(analysis, { ...values, filter, path, mask, timeZone: clock.zone }, work);
      remark(`Wrote ${path}.`);
      flushRemarks();
    });
  });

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
