import { randomBytes } from 'node:crypto';
import { type Dirent, closeSync, openSync, readSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';

const UUID = '[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}';
/** The id of a process, and a random part. */
const OWNER = '\\d+-[0-9a-f]{10}';
/** A name, a key, and a checksum that may have a stamp before it. */
const AGGREGATE = '\\.[A-Za-z]+(-[0-9a-f]{16}){2}([0-9a-f]{8})?';
export const newOwnerName = (): string => `${process.pid}-${randomBytes(5).toString('hex')}`;

const matchAny = (...names: string[]): RegExp => new RegExp(`^(${names.join('|')})$`);

/**
 * All that the product makes in the cache, as `folder/name`. The cache may have been pointed at a folder that holds
 * other things, so nothing else is ever deleted. Names that older versions used must stay here.
 */
const OWN_FOLDER = matchAny(`scratch/${OWNER}\\.work`, `${OWNER}\\.work/spill`);
const OWN_FILE = matchAny(
  `store-v\\d+/(index|saved|${OWNER}(-\\d+)+((${AGGREGATE})?\\.parquet|\\.results)|\\d+-${UUID}\\.tmp)`,
  'downloads-v\\d+/([0-9a-f]{40}(\\.gz|\\.zip)?(\\.receipt)?|\\d+-[0-9a-f]{12}\\.draft)',
  `scratch/${OWNER}\\.load`,
  `${OWNER}\\.work/(tmp_)?${UUID}\\.(parquet|txt)`,
  'spill/duckdb_temp_.*',
);

/** Anyone may give a file one of these names. Ours start with a checksum. */
const COMMON_NAMES = ['index', 'saved'];

function startsWithChecksum(path: string): boolean {
  const start = Buffer.alloc(40);
  try {
    const file = openSync(path, 'r');
    try {
      readSync(file, start);
    } finally {
      closeSync(file);
    }
  } catch {
    return false;
  }
  return /^[0-9a-f]{40}/.test(start.toString('latin1'));
}

/** `folder` is one of the cache's. */
export function isOwn(folder: string, entry: Dirent): boolean {
  const place = `${basename(folder)}/${entry.name}`;
  if (!entry.isFile()) return OWN_FOLDER.test(place);
  return OWN_FILE.test(place) && (!COMMON_NAMES.includes(entry.name) || startsWithChecksum(join(folder, entry.name)));
}

/** Whether a search for logs has come upon the cache's own data. */
export function isCacheEntry(root: string, folder: string, entry: Dirent): boolean {
  return isOwn(folder, entry) && relative(root, dirname(folder)) === '';
}
