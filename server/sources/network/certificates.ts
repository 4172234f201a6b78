import { execFile } from 'node:child_process';
import { X509Certificate } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import tls from 'node:tls';
import { promisify } from 'node:util';
import { windowsCertificates } from './windowsCertificates';

const PEM = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;

/** The CA bundles of Debian, Red Hat, SUSE and Alpine. */
const BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/ca-bundle.pem',
  '/etc/ssl/cert.pem',
];

let ofSystem: Promise<string[]> | undefined;

/** Returns Node's root certificates, and optionally the system's, as PEM. */
export async function trustedCertificates(withSystem: boolean): Promise<string[]> {
  // Passing our own list replaces Node's, so its extra certificates have to be added again.
  const extra = await inFile(process.env.NODE_EXTRA_CA_CERTS);
  const system = withSystem ? await (ofSystem ??= systemCertificates()) : [];
  return [...new Set([...tls.rootCertificates, ...[...extra, ...system].filter(isCurrent)])];
}

/** OpenSSL prefers a certificate in the store to the one that a host sends, even if it has expired and was renewed. */
function isCurrent(pem: string): boolean {
  try {
    const { validFrom, validTo } = new X509Certificate(pem);
    return Date.parse(validFrom) <= Date.now() && Date.now() <= Date.parse(validTo);
  } catch {
    return false;
  }
}

async function systemCertificates(): Promise<string[]> {
  const named = await inFile(process.env.SSL_CERT_FILE);
  if (process.platform !== 'win32' && process.platform !== 'darwin')
    return named.length > 0 ? named : (await Promise.all(BUNDLES.map(inFile))).flat();
  // Node has this from 22.15. The packages for older versions are native, and would need a build per platform.
  const { getCACertificates } = tls as { getCACertificates?(store: 'system'): string[] };
  const stored =
    getCACertificates?.('system') ?? (await (process.platform === 'win32' ? windowsCertificates() : keychain()));
  return [...named, ...stored];
}

async function inFile(path: string | undefined): Promise<string[]> {
  const text = path ? await readFile(path, 'latin1').catch(() => '') : '';
  return text.match(PEM) ?? [];
}

async function keychain(): Promise<string[]> {
  const args = ['find-certificate', '-a', '-p', '/Library/Keychains/System.keychain'];
  const { stdout } = await promisify(execFile)('/usr/bin/security', args, { maxBuffer: Infinity }).catch(() => ({
    stdout: '',
  }));
  return stdout.match(PEM) ?? [];
}
