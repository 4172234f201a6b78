import * as vscode from 'vscode';
import { offerToAgents } from './agents';
import { AzureSources } from './remote/azureSources';
import { activateEditor } from './editor';
import { showSites } from './explorer';
import { activateNotebooks } from './notebook';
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
  const sources = new AzureSources(context);
  const scopes = new Scopes(context.secrets, sources);
  const navigator = activateEditor(context, server, () => panel);
  const panel: Panel = new Panel(extensionUri, server, scopes, navigator);
  context.subscriptions.push(
    vscode.window.registerWebviewPanelSerializer(PANEL_TYPE, panel),
    ...reportCommands(extensionUri, server, scopes, panel),
    ...queryCommands(server, scopes, panel),
    ...remoteCommands(context.secrets, server, sources, panel),
    ...activateNotebooks(context, server, scopes, sources, navigator, panel),
    showSites(context, sources),
    ...offerToAgents(context),
  );
}

export async function deactivate(): Promise<void> {
  await server?.dispose();
}
