import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { manifest, root } from '../../../scripts/project.mjs';
import { packagedFiles, writeVsix } from '../../../scripts/vsix.mjs';

const FOLDER_NAME = `${manifest.publisher}.${manifest.name}-${manifest.version}`;

/**
 * Returns the VSIX to install in the profile `home`.
 * With IISLOG_E2E_UNPACKED=1 there is none: the checkout is linked in its place, which is quicker.
 */
export async function provideExtension(home: string): Promise<string | undefined> {
  const vsix = await currentVsix();
  if (vsix) return vsix;
  mkdirSync(path.join(home, 'extensions'), { recursive: true });
  symlinkSync(root, path.join(home, 'extensions', FOLDER_NAME));
  return undefined;
}

export function installedFolder(home: string): string {
  const extensions = path.join(home, 'extensions');
  const name = readdirSync(extensions).find((name) => name.startsWith(FOLDER_NAME));
  if (!name) throw new Error(`The extension is not installed in ${extensions}.`);
  return path.join(extensions, name);
}

/** Named by its content, so that the test files of a run share one. */
export async function currentVsix(): Promise<string | undefined> {
  if (process.env.IISLOG_E2E_UNPACKED === '1') return undefined;
  const hash = createHash('sha256');
  for (const name of [...packagedFiles(), 'package.json', 'package-lock.json', 'scripts/vsix.mjs']) {
    hash.update(name).update(readFileSync(path.join(root, name)));
  }
  const folder = path.join(root, '.scratch/vsix');
  const file = path.join(folder, `${hash.digest('hex').slice(0, 16)}.vsix`);
  if (!existsSync(file)) {
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder, { recursive: true });
    renameSync(await writeVsix(undefined, `${file}.partial`), file);
  }
  return file;
}
