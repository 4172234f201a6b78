import { once } from 'node:events';
import { createServer, request } from 'node:http';
import type { AddressInfo } from 'node:net';

/** `cut` and `stall` let half of the body through first. */
export type Fault = 'busy' | 'cut' | 'stall';

/** Stands in front of Azurite, notes what is asked for, and spoils the downloads that `faults` lists, in turn. */
export async function startRelay(azuritePort: number) {
  const seen = { listings: 0, downloads: [] as { blob: string; bytes: number }[], faults: [] as Fault[] };
  const server = createServer((incoming, outgoing) => {
    const { url = '', method, headers } = incoming;
    const isListing = url.includes('comp=list');
    const fault = isListing ? undefined : seen.faults.shift();
    if (isListing) seen.listings++;
    if (fault === 'busy') return void outgoing.writeHead(503, { 'x-ms-error-code': 'ServerBusy' }).end();
    request({ host: '127.0.0.1', port: azuritePort, path: url, method, headers }, async (answer) => {
      const body = Buffer.concat(await answer.toArray());
      if (!isListing)
        seen.downloads.push({
          blob: decodeURIComponent(url.split('?')[0]).split('/').slice(3).join('/'),
          bytes: body.length,
        });
      outgoing.writeHead(answer.statusCode ?? 500, answer.headers);
      if (!fault) outgoing.end(body);
      else outgoing.write(body.subarray(0, body.length >> 1), () => fault === 'cut' && outgoing.destroy());
    }).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  return Object.assign(seen, {
    via: (address: string) => address.replace(`:${azuritePort}/`, `:${port}/`),
    reset: () => Object.assign(seen, { listings: 0, downloads: [], faults: [] }),
    stop: () => void server.close().closeAllConnections(),
  });
}
