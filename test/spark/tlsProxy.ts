import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { type AddressInfo, connect } from 'node:net';
import path from 'node:path';
import { createServer } from 'node:tls';
import { run } from '../../scripts/programs.mjs';
import { javaProgram } from '../../scripts/spark-server.mjs';

/** Puts TLS in front of a loopback port, as a cluster's gateway does. `authority` is the file of its certificate. */
export async function startTlsProxy(
  target: number,
  folder: string,
): Promise<{ port: number; authority: string; stop(): void }> {
  const [store, authority, passphrase] = [path.join(folder, 'proxy.p12'), path.join(folder, 'proxy.pem'), 'for-tests'];
  const keytool = (...args: string[]) =>
    run(javaProgram('keytool'), [...args, '-keystore', store, '-storepass', passphrase], { stdio: 'pipe' });
  keytool('-genkeypair', '-keyalg', 'EC', '-dname', 'CN=localhost', '-ext', 'san=ip:127.0.0.1,dns:localhost');
  keytool('-exportcert', '-rfc', '-file', authority);
  const server = createServer({ pfx: readFileSync(store), passphrase, ALPNProtocols: ['h2'] }, (client) => {
    const spark = connect(target, '127.0.0.1');
    client.on('error', () => spark.destroy()).pipe(spark);
    spark.on('error', () => client.destroy()).pipe(client);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { port: (server.address() as AddressInfo).port, authority, stop: () => void server.close() };
}
