import { Client } from '@modelcontextprotocol/client';
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';
import { onTestFinished } from 'vitest';
import { IS_QUICK_RUN } from './trials';
import { PROGRAM, TZ } from './warmCli';
import { SAMPLES } from './workspace';

/** A client of `iislog mcp`, which is closed when the test ends. */
export async function agent(cache: string, ...args: string[]) {
  const client = new Client({ name: 'test', version: '1' });
  const env = { ...process.env, TZ, IISLOG_CACHE_DIR: cache } as Record<string, string>;
  await client.connect(new StdioClientTransport({ command: process.execPath, args: [PROGRAM, 'mcp', ...args], env }));
  onTestFinished(() => client.close());
  const raw = async (name: string, given = {}, options = {}) => {
    const { content, isError } = (await client.callTool({ name, arguments: given }, options)) as any;
    return { text: content[0].text as string, isError: isError === true };
  };
  const ask = async (name: string, given = {}) => {
    const { text, isError } = await raw(name, given);
    if (isError) throw new Error(text);
    return JSON.parse(text);
  };
  return { client, raw, ask };
}

/** For a test that is not about secrets. A quick run does not mask them, because that makes each query much slower. */
export function samplesAgent(cache: string, ...args: string[]) {
  return agent(cache, ...args, ...(IS_QUICK_RUN ? ['--show-secrets'] : []), SAMPLES);
}
