/** A failure whose message names its cause for the user. Anything else that is thrown is a bug. */
export class Failure extends Error {
  override readonly name: string = 'Failure';
}

const SYSTEM_CAUSES: Record<string, string> = {
  ENOENT: 'no such file or folder',
  ENOTDIR: 'no such file or folder',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EBUSY: 'another program has locked it',
  EISDIR: 'it is a folder',
  ELOOP: 'its symbolic links form a loop',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file would be too large',
  EROFS: 'the disk is read-only',
  EIO: 'the disk reported an error',
};

/** The cause of an error in plain words, without the path that Node puts in its messages. */
export function describeError(error: unknown): string {
  const { code = '', message = String(error) } = (error ?? {}) as NodeJS.ErrnoException;
  return SYSTEM_CAUSES[code] ?? message;
}
