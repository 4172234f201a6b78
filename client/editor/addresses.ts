import * as vscode from 'vscode';
import { baseName } from '../../common/fileNames';
import { isRemoteName, findPageStart } from '../../common/protocol/editor';
import { formatCount } from '../../common/units';

export const PAGE_SCHEME = 'iislog-page';
export const EXCERPT_SCHEME = 'iislog-excerpt';

/** VS Code does not give extensions a document with more characters than this. */
export const MAX_DOCUMENT_SIZE = 50 * 1024 * 1024;
const ARCHIVE = /\.(gz|zip)$|\.zip!\//i;

export interface PageAddress {
  /** The log's name, as it appears in the `file` column. */
  file: string;
  first: number;
}

/** The URI's path is only the tab's title. Its query names the page, and never holds credentials. */
export function pageUri(file: string, line: number): vscode.Uri {
  const first = findPageStart(line);
  const query = Buffer.from(JSON.stringify({ file, first } satisfies PageAddress)).toString('base64url');
  return vscode.Uri.from({ scheme: PAGE_SCHEME, path: `/${baseName(file)} from line ${formatCount(first)}`, query });
}

export function parsePageUri(uri: vscode.Uri): PageAddress | undefined {
  if (uri.scheme !== PAGE_SCHEME) return undefined;
  return JSON.parse(Buffer.from(uri.query, 'base64url').toString()) as PageAddress;
}

/** Normalises a path for comparison. On Windows, the drive letter may be in either case. */
export function fileKey(file: string): string {
  return isRemoteName(file) ? file : vscode.Uri.file(file).fsPath;
}

export function isArchive(file: string): boolean {
  return ARCHIVE.test(file);
}

/** Whether a log needs the paged view, because our features would not work on it in an ordinary editor. */
export async function needsPages(file: string): Promise<boolean> {
  if (isRemoteName(file) || isArchive(file)) return true;
  // The paged view names the cause when the file cannot be read.
  return ((await readFileSize(file)) ?? Infinity) > MAX_DOCUMENT_SIZE;
}

export async function readFileSize(path: string): Promise<number | undefined> {
  return vscode.workspace.fs.stat(vscode.Uri.file(path)).then(
    ({ size }) => size,
    () => undefined,
  );
}
