import { writeFileSync } from 'node:fs';
import { isIP } from 'node:net';
import path from 'node:path';
import { generate } from 'selfsigned';

const DAY = 86_400_000;
const KIND = { keyType: 'ec', algorithm: 'sha256' } as const;

const validity = (daysLeft: number) => ({
  notBeforeDate: new Date(Date.now() - 30 * DAY),
  notAfterDate: new Date(Date.now() + daysLeft * DAY),
});

export interface KeyPair {
  key: string;
  cert: string;
}

export type Authority = Awaited<ReturnType<typeof newAuthority>>;

/** A company's own authority, which nothing trusts until it is told of `file`. */
export async function newAuthority(folder: string, name = 'Example Root') {
  const root = await generate([{ name: 'commonName', value: name }], {
    ...KIND,
    extensions: [{ name: 'basicConstraints', cA: true, critical: true }],
  });
  const file = path.join(folder, `${name}.pem`);
  writeFileSync(file, root.cert);

  async function issue(hosts: string[], daysLeft = 1, issuer = root): Promise<KeyPair> {
    const altNames = hosts.map((host) =>
      isIP(host) ? { type: 7 as const, ip: host } : { type: 2 as const, value: host },
    );
    const { private: key, cert } = await generate([{ name: 'commonName', value: hosts[0] }], {
      ...KIND,
      ...validity(daysLeft),
      extensions: [{ name: 'subjectAltName', altNames }],
      ca: { key: issuer.private, cert: issuer.cert },
    });
    return { key, cert };
  }

  /** A host's certificate with its intermediate, and an earlier issue of that intermediate which has expired. */
  async function issueThroughRenewed(host: string): Promise<KeyPair & { expired: string }> {
    const intermediate = (daysLeft: number, keyPair?: { privateKey: string; publicKey: string }) =>
      generate([{ name: 'commonName', value: `${name} Issuing` }], {
        ...KIND,
        ...validity(daysLeft),
        keyPair,
        extensions: [{ name: 'basicConstraints', cA: true, critical: true }],
        ca: { key: root.private, cert: root.cert },
      });
    const expired = await intermediate(-1);
    const renewed = await intermediate(1, { privateKey: expired.private, publicKey: expired.public });
    const { key, cert } = await issue([host], 1, renewed);
    return { key, cert: `${cert}\n${renewed.cert}`, expired: expired.cert };
  }
  return { file, cert: root.cert, issue, issueThroughRenewed };
}
