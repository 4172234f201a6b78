// Runs the built command line once for each message, so that Node and DuckDB start only once. See `warmCli.ts`.
import { pathToFileURL } from 'node:url';

const [node, , program] = process.argv;
const baseEnv = { ...process.env };
let main;

function capture(stream) {
  const chunks = [];
  stream.removeAllListeners('error');
  stream.write = (chunk, done) => (chunks.push(Buffer.from(chunk)), done?.(), true);
  return () => Buffer.concat(chunks).toString();
}

process.on('message', async ({ args, env, cwd }) => {
  process.env = { ...baseEnv, ...env };
  process.argv = [node, program, ...args];
  process.exitCode = 0;
  process.chdir(cwd);
  process.removeAllListeners('SIGINT');
  const [stdout, stderr] = [process.stdout, process.stderr].map(capture);
  // Importing the program runs it for the first time.
  if (main) await main();
  else ({ main } = await import(pathToFileURL(program)));
  process.send({ code: process.exitCode, stdout: stdout(), stderr: stderr() });
});
process.on('disconnect', () => process.exit());
