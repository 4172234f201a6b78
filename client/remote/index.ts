import type * as vscode from 'vscode';
import type { AzureSources } from './azureSources';
import type { Panel } from '../panel/panel';
import type { Server } from '../server';
import { azureCommands } from './azureCommands';
import { endUnwantedSessions } from './sparkSessions';
import { sparkSignInCommands } from './sparkSignIn';

/** The commands for logs that live elsewhere. */
export function remoteCommands(
  secrets: vscode.SecretStorage,
  server: Server,
  sources: AzureSources,
  panel: Panel,
): vscode.Disposable[] {
  return [
    ...azureCommands(server, sources, panel),
    ...sparkSignInCommands(secrets, server.account),
    ...endUnwantedSessions(server, panel),
  ];
}
