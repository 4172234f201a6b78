import { basename, dirname, join } from 'node:path';
import * as vscode from 'vscode';
import type { Site, WorkspaceContents } from '../../common/protocol/editor';
import { QUERY_FILE_ENDING } from '../../common/protocol/queryEditor';
import { type AzureSource, describePeriod } from '../remote/azureSources';

/** Sorts W3SVC2 before W3SVC10. */
const byName = new Intl.Collator(undefined, { numeric: true }).compare;

const sortKey = ({ folder, name }: Site): string => (name === undefined ? folder : join(dirname(folder), name));

/** The rows of the view: sites, storage sources, queries. */
export function buildItems({ sites, queries }: WorkspaceContents, sources: AzureSource[]): vscode.TreeItem[] {
  return [
    ...sites.toSorted((a, b) => byName(sortKey(a), sortKey(b))).map(siteItem),
    ...sources.map(sourceItem),
    ...queries.toSorted(byName).map(queryItem),
  ];
}

function siteItem({ folder, name, paths, isTelemetry }: Site): vscode.TreeItem {
  const uris = paths.map((path) => vscode.Uri.file(path));
  return {
    id: folder,
    label: name ?? (basename(folder) || folder),
    description: name === undefined ? parentFolderLabel(folder) : vscode.workspace.asRelativePath(folder),
    tooltip: `Show the Overview of ${folder}`,
    iconPath: new vscode.ThemeIcon(isTelemetry ? 'pulse' : 'globe'),
    command: { title: 'Show Overview', command: 'iisLog.showOverview', arguments: [uris[0], uris] },
  };
}

function sourceItem(source: AzureSource): vscode.TreeItem {
  const { address } = source;
  return {
    id: address,
    label: address.replace(/^\w+:\/\//, ''),
    description: describePeriod(source),
    tooltip: `Show the Overview of ${address}`,
    iconPath: new vscode.ThemeIcon('cloud'),
    command: { title: 'Show Overview', command: 'iisLog.openAzureSource', arguments: [address] },
  };
}

function queryItem(file: string): vscode.TreeItem {
  return {
    id: file,
    label: basename(file).slice(0, -QUERY_FILE_ENDING.length) || basename(file),
    description: parentFolderLabel(file),
    tooltip: `Open the query ${file}`,
    iconPath: new vscode.ThemeIcon('database'),
    command: { title: 'Open Query', command: 'vscode.open', arguments: [vscode.Uri.file(file)] },
  };
}

/** Names the parent folder, which distinguishes the W3SVC1 of two servers. Top-level items need none. */
function parentFolderLabel(path: string): string | undefined {
  const above = dirname(vscode.workspace.asRelativePath(path));
  return above === '.' || above === dirname(path) ? undefined : above;
}
