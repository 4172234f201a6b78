// Starts a Spark Connect server on loopback, to try reports on: `npm run spark -- [PORT]`.
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { main } from './programs.mjs';
import { root } from './project.mjs';
import { startSpark } from './spark-server.mjs';

await main(async () => {
  const { url, stop } = await startSpark({ port: Number(process.argv[2] ?? 15002) });
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, stop);
  const samples = pathToFileURL(path.join(root, 'samples')).href;
  console.log(`
Spark is ready. Ctrl+C stops it. In another terminal:

  node dist/iislog.mjs slowest --spark ${url} ${samples}

Or in VS Code's settings:

  "iisLog.spark.url": "${url}",
  "iisLog.spark.paths": ["${samples}"]`);
});
