import { Client } from '@modelcontextprotocol/client';
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';
import { expect, onTestFinished } from 'vitest';
import { PROGRAM, TZ } from './warmCli';

/** A client of `iislog mcp`, which is closed when the test ends. The server must print no warning. */
export async function agent(cache: string, ...args: string[]) {
  const client = new Client({ name: 'test', version: '1' });
  const env = { ...process.env, TZ, IISLOG_CACHE_DIR: cache } as Record<string, string>;
  const transport = new StdioClientTransport({
    command: process.execPath,
    args: [PROGRAM, 'mcp', ...args],
    env,
    stderr: 'pipe',
  });
  let stderr = '';
  transport.stderr!.on('data', (data) => (stderr += data));
  await client.connect(transport);
  onTestFinished(async () => {
    await client.close();
    expect(stderr).toBe('');
  });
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
