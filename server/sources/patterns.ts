import { existsSync } from 'node:fs';
import { join, parse, resolve, sep } from 'node:path';
import { glob } from 'tinyglobby';
import { Failure, describeError } from '../../common/failure';
import type { LeftOut } from '../../common/protocol/catalog';
import { folderLister } from './folderLister';

/** A name with brackets is a file first, and a pattern only if there is no such file. */
export const isPattern = (given: string): boolean => /[*?[{]/.test(given) && !existsSync(given);

/**
 * The files and folders that a pattern matches. It is followed a part at a time, so that drives, shares, `..` and the
 * names of existing folders never reach the matcher, which would misread them. Folders on the way that cannot be
 * read are added to `leftOut`.
 */
export async function expand(pattern: string, signal?: AbortSignal, leftOut: LeftOut[] = []): Promise<string[]> {
  const absolute = resolve(pattern);
  const { root } = parse(absolute);
  // A choice in braces may hold several parts.
  const parts =
    absolute
      .slice(root.length)
      .replaceAll(sep, '/')
      .match(/(?:\{[^}]*,[^}]*\}|[^/])+/g) ?? [];
  let paths = [root];
  for (const [index, part] of parts.entries()) {
    const matches: string[][] = [];
    for (const folder of paths) {
      signal?.throwIfAborted();
      if (existsSync(join(folder, part))) {
        matches.push([resolve(folder, part)]);
        continue;
      }
      const names = await namesMatching(part, folder, index === parts.length - 1, leftOut).catch((error: unknown) => {
        throw new Failure(`Cannot expand ${pattern}: ${describeError(error)}`);
      });
      matches.push(names.map((name) => resolve(folder, name)));
    }
    paths = [...new Set(matches.flat())];
  }
  return paths;
}

async function namesMatching(part: string, folder: string, isLast: boolean, leftOut: LeftOut[]): Promise<string[]> {
  const names = await glob(withPlainPunctuation(part), {
    cwd: folder,
    fs: folderLister(leftOut),
    deep: /\*\*|\//.test(part) ? undefined : 0,
    dot: true,
    onlyFiles: false,
    onlyDirectories: !isLast,
    expandDirectories: false,
    caseSensitiveMatch: sep === '/',
  });
  return part === '**' && !isLast ? ['.', ...names] : names;
}

/** `(x86)` and a leading `!` are text. `(a|b)` and `!(a)` stay patterns. */
function withPlainPunctuation(part: string): string {
  return part.replace(/(?<![!@+\\])\(([^()|]*)\)/g, '\\($1\\)').replace(/^!(?!\()/, '\\!');
}
