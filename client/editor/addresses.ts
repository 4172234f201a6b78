import * as vscode from 'vscode';
import { baseName } from '../../common/fileNames';
import { isRemoteName, pageStartOf } from '../../common/protocol/editor';
import { formatCount } from '../../common/units';

export const PAGE_SCHEME = 'iislog-page';
export const EXCERPT_SCHEME = 'iislog-excerpt';

/** VS Code gives extensions no document with more characters. */
export const LARGEST_DOCUMENT = 50 * 1024 * 1024;
const ARCHIVE = /\.(gz|zip)$|\.zip!\//i;

export interface PageAddress {
  /** As in the `file` column. */
  file: string;
  first: number;
}

/** The path is only the tab's title. The query says what is shown, and never how to get at it. */
export function pageUri(file: string, line: number): vscode.Uri {
  const first = pageStartOf(line);
  const query = Buffer.from(JSON.stringify({ file, first } satisfies PageAddress)).toString('base64url');
  return vscode.Uri.from({ scheme: PAGE_SCHEME, path: `/${baseName(file)} from line ${formatCount(first)}`, query });
}

export function pageAddressOf(uri: vscode.Uri): PageAddress | undefined {
  if (uri.scheme !== PAGE_SCHEME) return undefined;
  return JSON.parse(Buffer.from(uri.query, 'base64url').toString()) as PageAddress;
}

/** The same for two spellings of one path, as on Windows, where a drive letter comes in either case. */
export function fileKey(file: string): string {
  return isRemoteName(file) ? file : vscode.Uri.file(file).fsPath;
}

export function isArchive(file: string): boolean {
  return ARCHIVE.test(file);
}

/** Whether an ordinary editor could not show a log with the extension's features. */
export async function needsPages(file: string): Promise<boolean> {
  if (isRemoteName(file) || isArchive(file)) return true;
  // The paged view names the cause when the file cannot be read.
  return ((await sizeOf(file)) ?? Infinity) > LARGEST_DOCUMENT;
}

export async function sizeOf(path: string): Promise<number | undefined> {
  return vscode.workspace.fs.stat(vscode.Uri.file(path)).then(
    ({ size }) => size,
    () => undefined,
  );
}
