import * as vscode from 'vscode';
import type { WorkspaceContents } from '../../common/protocol/editor';
import type { AzureSource, AzureSources } from '../remote/azureSources';
import { buildItems } from './items';
import { watchWorkspace } from './watching';

const UNFOLDED_KEY = 'explorer.unfolded';
const INCOMPLETE =
  'Not all of this workspace was searched. If a folder is missing here, right-click it in the Explorer and choose IIS Log.';

/** The Explorer's view of sites. The context `iisLog.logs` keeps it, and our menu, out of a workspace without logs. */
export function showSites(context: vscode.ExtensionContext, sources: AzureSources): vscode.Disposable {
  const changes = new vscode.EventEmitter<void>();
  let contents: WorkspaceContents | undefined;
  let items: vscode.TreeItem[] = [];
  const view = vscode.window.createTreeView<vscode.TreeItem>('iisLog.sites', {
    treeDataProvider: {
      onDidChangeTreeData: changes.event,
      getChildren: () => items,
      getParent: () => undefined,
      getTreeItem: (item) => item,
    },
  });

  function draw(): void {
    if (!contents) return;
    view.message = contents.isComplete ? undefined : INCOMPLETE;
    let saved: AzureSource[] = [];
    try {
      saved = sources.list();
    } catch (error) {
      view.message = (error as Error).message;
    }
    items = buildItems(contents, saved);
    changes.fire();
  }

  async function show(found: WorkspaceContents): Promise<void> {
    const isAtStart = !contents;
    contents = found;
    draw();
    const logs = found.sites.length > 0 ? 'found' : found.isComplete ? 'none' : 'unknown';
    await vscode.commands.executeCommand('setContext', 'iisLog.logs', logs);
    // VS Code adds the view collapsed, where a new user would miss it. So it is expanded, but only once.
    if (logs !== 'found' || !isAtStart || context.workspaceState.get(UNFOLDED_KEY)) return;
    await context.workspaceState.update(UNFOLDED_KEY, true);
    await view.reveal(items[0], { select: false, focus: false });
  }

  return vscode.Disposable.from(
    changes,
    view,
    sources.onDidChange(draw),
    watchWorkspace(context.extensionUri, (found) => void show(found)),
  );
}
