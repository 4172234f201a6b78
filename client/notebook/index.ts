import * as vscode from 'vscode';
import type { AzureSources } from '../remote/azureSources';
import type { LogNavigator } from '../editor/navigator';
import type { Panel } from '../panel/panel';
import { command } from '../progress';
import type { Scopes } from '../scopes';
import type { Server } from '../server';
import { Kernel } from './kernel';
import { Notebooks } from './notebooks';
import { serveOutputs } from './outputActions';
import { NotebookSettings } from './settings';

export function activateNotebooks(
  context: vscode.ExtensionContext,
  server: Server,
  scopes: Scopes,
  sources: AzureSources,
  navigator: LogNavigator,
  panel: Panel,
): vscode.Disposable[] {
  const settings = new NotebookSettings(context, scopes, sources);
  const notebooks = new Notebooks(context.extension.id, settings);
  panel.addToNotebook = (addition, target) => notebooks.add(addition, target, panel.beside);
  server.cellInPlace = async (uri) => {
    const cells = vscode.workspace.notebookDocuments.flatMap((notebook) => notebook.getCells());
    const cell = cells.find(({ document }) => document.uri.toString() === uri);
    return cell && settings.place(cell);
  };
  return [
    new Kernel(server, settings),
    notebooks,
    serveOutputs(server, settings, navigator),
    command('newNotebook', (clicked?: unknown, selected?: unknown) =>
      notebooks.create(panel.choose(clicked, selected)),
    ),
  ];
}
