import * as vscode from 'vscode';
import { activateEditor } from './editor';
import { PANEL_TYPE, Panel } from './panel/panel';
import { queryCommands } from './queries';
import { remoteCommands } from './remote';
import { reportCommands } from './reportCommands';
import { Scopes } from './scopes';
import { Server } from './server';

let server: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const { extensionUri } = context;
  server = new Server(extensionUri);
  const scopes = new Scopes(context);
  const navigator = activateEditor(context, server, (request) => panel.show(request, true));
  const panel: Panel = new Panel(extensionUri, server, scopes, navigator);
  context.subscriptions.push(
    vscode.window.registerWebviewPanelSerializer(PANEL_TYPE, panel),
    ...reportCommands(extensionUri, server, scopes, panel),
    ...queryCommands(server, scopes, panel),
    ...remoteCommands(context, server, panel),
  );
}

export async function deactivate(): Promise<void> {
  await server?.dispose();
}
