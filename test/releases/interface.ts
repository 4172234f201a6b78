import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { Client } from '@modelcontextprotocol/client';
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';
import { IS_QUICK_RUN } from '../support/trials';
import { warmCli } from '../support/warmCli';
import { ROOT, SAMPLES } from '../support/workspace';

export const RELEASES = path.join(ROOT, 'test/cli/fixtures/releases');
/** Lines of the samples. They stay as they are when the samples are generated anew, as the releases' results do. */
export const LOGS = path.join(RELEASES, 'logs');
export const NOTEBOOK = path.join(RELEASES, 'input.ipynb');

/** A built checkout of some release, or of today. */
export class Build {
  private readonly program: string;
  private readonly env: Record<string, string>;

  constructor(
    readonly root: string,
    cache: string,
  ) {
    this.program = path.join(root, 'dist/iislog.mjs');
    this.env = { ...(process.env as Record<string, string>), IISLOG_CACHE_DIR: cache };
  }

  /** Runs in the folder of the logs, and fails unless the exit code is 0 or 1. */
  async run(...args: string[]): Promise<string> {
    if (IS_QUICK_RUN && this.root === ROOT) {
      const { code, stdout, stderr } = await warmCli(args, { IISLOG_CACHE_DIR: this.env.IISLOG_CACHE_DIR }, LOGS);
      if (code !== 0 && code !== 1) throw new Error(stderr);
      return stdout.replaceAll('\r', '');
    }
    const options = { env: this.env, cwd: LOGS };
    const { stdout } = await promisify(execFile)(process.execPath, [this.program, ...args], options).catch((error) => {
      if (error.code === 1) return error;
      throw error;
    });
    return stdout.replaceAll('\r', '');
  }

  async rows(...args: string[]): Promise<any[]> {
    return JSON.parse(await this.run(...args, '--format', 'json'));
  }

  async tools() {
    const client = new Client({ name: 'test', version: '1' });
    const args = [this.program, 'mcp', LOGS];
    await client.connect(new StdioClientTransport({ command: process.execPath, args, env: this.env }));
    return (await client.listTools().finally(() => client.close())).tools;
  }
}

/** Calls that give rows on the samples. */
const REPORTS = [
  'summary',
  'findings',
  'errors',
  'slowest',
  'latency',
  'sessions --top 1',
  'sessions --top 1 --hits',
  'top browser',
  'compare --at 2024-03-02T14:00 --min-count 1',
  'compare --at 2024-03-01T12:00 --show errors',
  'check',
  'files',
  'requests --top 1',
  'locations',
  'totals',
  'traffic',
  'histogram',
  'heat-map',
];

const matches = (text: string, pattern: RegExp) => [...text.matchAll(pattern)].map((match) => match[1]);

/** Every name that a user's script, query, key binding or agent may rely on, one to a line. */
export async function listInterface(build: Build): Promise<string[]> {
  const { contributes } = JSON.parse(readFileSync(path.join(build.root, 'package.json'), 'utf8'));
  const settings = [contributes.configuration].flat().flatMap(({ properties }) => Object.entries<any>(properties));
  const names: string[] = [
    ...contributes.commands.map(({ command }: any) => `editor command ${command}`),
    ...settings.map(([name]) => `setting ${name}`),
    ...settings.flatMap(([name, setting]) => (setting.enum ?? []).map((value: string) => `setting ${name} ${value}`)),
  ];

  const commands = matches((await build.run('--help')).split('Commands:')[1], /^ {2}([a-z][\w-]*)/gm);
  for (const command of commands.filter((name) => name !== 'help')) {
    names.push(`command ${command}`);
    for (const option of (await build.run(command, '--help')).split(/^ {2}(?=-)/m).slice(1)) {
      const [flag] = matches(option, /^(?:-\w, )?(--?[\w-]+)/g);
      const choices = matches(/\(choices:[^)]*/.exec(option)?.[0] ?? '', /"([^"]*)"/g);
      names.push(`flag ${command} ${flag}`, ...choices.map((choice) => `flag ${command} ${flag} ${choice}`));
    }
  }
  for (const call of REPORTS.filter((report) => commands.includes(report.split(' ')[0]))) {
    const [row] = await build.rows(...call.split(' '), SAMPLES);
    if (!row) throw new Error(`"${call}" gives no row on the samples.`);
    names.push(...Object.keys(row).map((key) => `key ${call}: ${key}`));
  }
  for (const { table, column, type } of await build.rows('schema')) names.push(`column ${table}.${column} ${type}`);
  for (const { name, inputSchema } of commands.includes('mcp') ? await build.tools() : [])
    names.push(`tool ${name}`, ...Object.keys(inputSchema.properties ?? {}).map((key) => `tool ${name} ${key}`));
  return [...new Set(names)].sort();
}
