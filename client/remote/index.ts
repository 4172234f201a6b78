import type * as vscode from 'vscode';
import type { Panel } from '../panel/panel';
import type { Server } from '../server';
import { azureCommands } from './azureCommands';
import { AzureSources } from './azureSources';
import { sparkTokenCommand } from './spark';

/** The commands for logs that live elsewhere. */
export function remoteCommands(context: vscode.ExtensionContext, server: Server, panel: Panel): vscode.Disposable[] {
  return [...azureCommands(server, new AzureSources(context), panel), sparkTokenCommand(context.secrets)];
}
