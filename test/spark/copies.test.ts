import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { startSpark } from '../../scripts/spark-server.mjs';
import { log, workspace } from '../support/workspace';
import { clusterPath, open } from './engines';

const logOf = (...resources: string[]) =>
  log('date time cs-uri-stem sc-status', ...resources.map((resource) => `2024-03-01 10:00:00 ${resource} 200`));
const time = '2024-03-01T10:00:00Z';

test('Spark warns of what it may count twice', async () => {
  const { folder } = workspace({
    'a.log': logOf('/a', '/b'),
    'a.log.gz': gzipSync(logOf('/a')),
    'other-server.log': logOf('/c'),
    'export.log': `#Remark: Lines exported by IIS Log\n${logOf('/a')}`,
    'merged.log': `#Remark: Lines exported by IIS Log\n${logOf('/b')}${logOf('/d')}`,
    'x.blob': `${JSON.stringify({ request: [{ url: '/a' }], context: { data: { eventTime: time } } })}\n`,
    'PT1H.json': `${JSON.stringify({ time, Type: 'AppRequests', Url: '/a' })}\n`,
  });
  const server = await startSpark({ port: 0, master: 'local[2]' });
  try {
    const analysis = await open({ paths: [clusterPath(folder)], spark: { url: server.url } });
    const { leftOut, warnings } = await analysis.load().finally(() => analysis.close());
    expect(leftOut).toMatchObject([{ file: expect.stringMatching(/export\.log$/) }]);
    expect(warnings).toEqual([
      expect.stringMatching(/merged\.log begins with exported lines/),
      expect.stringMatching(/a\.log and \S+a\.log\.gz begin with the same lines/),
      expect.stringMatching(/both have requests in 1 hour/),
    ]);
  } finally {
    await server.stop();
  }
});
