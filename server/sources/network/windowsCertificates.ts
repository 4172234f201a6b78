import { execFile } from 'node:child_process';
import { X509Certificate } from 'node:crypto';
import { join } from 'node:path';

/** Where Windows keeps the stores of the machine, of group policy, of the domain and of the user. */
const PLACES = [
  'HKLM\\SOFTWARE\\Microsoft\\SystemCertificates',
  'HKLM\\SOFTWARE\\Policies\\Microsoft\\SystemCertificates',
  'HKLM\\SOFTWARE\\Microsoft\\EnterpriseCertificates',
  'HKCU\\SOFTWARE\\Microsoft\\SystemCertificates',
  'HKCU\\SOFTWARE\\Policies\\Microsoft\\SystemCertificates',
];
const CERTIFICATE_PROPERTY = 32;
const PROPERTY_HEAD_BYTES = 12;

/** Uses reg.exe, which starts quickly and is allowed on machines that block PowerShell. */
export async function windowsCertificates(): Promise<string[]> {
  return certificatesInRegistry((await Promise.all(PLACES.map(query))).join('\n'));
}

function query(key: string): Promise<string> {
  const program = join(process.env.SystemRoot ?? 'C:\\Windows', 'System32', 'reg.exe');
  const options = { windowsHide: true, maxBuffer: Infinity, timeout: 20_000 };
  // reg.exe fails on a missing key, which only means that the store is empty.
  return new Promise((resolve) => execFile(program, ['query', key, '/s'], options, (_, stdout) => resolve(stdout)));
}

/** Extracts the trusted certificates from the output of `reg query`, as PEM. */
export function certificatesInRegistry(listing: string): string[] {
  const entries = /\\(Root|AuthRoot|CA|Disallowed)\\Certificates\\(\w+)\s+(?:Blob\s+REG_BINARY\s+([\da-f]+))?/gi;
  const found = [...listing.matchAll(entries)].map(([, store, thumbprint, blob = '']) => ({
    store: store.toLowerCase(),
    thumbprint: thumbprint.toLowerCase(),
    certificate: certificateIn(Buffer.from(blob, 'hex')),
  }));
  const barred = new Set(found.filter(({ store }) => store === 'disallowed').map(({ thumbprint }) => thumbprint));
  return found.flatMap(({ store, thumbprint, certificate }) => {
    if (!certificate || barred.has(thumbprint)) return [];
    // Node would trust a self-signed certificate in the intermediate store, but Windows does not.
    return store === 'ca' && certificate.subject === certificate.issuer ? [] : certificate.toString();
  });
}

/** A blob is a sequence of properties, each preceded by its id, its encoding and its length. */
function certificateIn(blob: Buffer): X509Certificate | undefined {
  for (let at = 0; at + PROPERTY_HEAD_BYTES <= blob.length; at += PROPERTY_HEAD_BYTES + blob.readUInt32LE(at + 8)) {
    if (blob.readUInt32LE(at) !== CERTIFICATE_PROPERTY) continue;
    const start = at + PROPERTY_HEAD_BYTES;
    try {
      return new X509Certificate(blob.subarray(start, start + blob.readUInt32LE(at + 8)));
    } catch {
      return undefined;
    }
  }
  return undefined;
}
