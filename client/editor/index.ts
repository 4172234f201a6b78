import * as vscode from 'vscode';
import { LOCATE_REQUEST, LOG_LANGUAGE, type PlacesToLocate } from '../../common/protocol/editor';
import type { Panel } from '../panel/panel';
import { command } from '../progress';
import type { Server } from '../server';
import { LanguageDetection } from './detection';
import { Highlights } from './highlights';
import { offerPagedView } from './largeLogs';
import { showLineLabels } from './lineLabels';
import { showMarks } from './marks';
import { moveCommands } from './moveCommands';
import { LogNavigator } from './navigator';
import { leadToOriginals } from './originals';
import { showPageLinks } from './pageLinks';
import { panelCommands } from './panelCommands';
import { RecordDocuments } from './recordDocuments';
import { showStatus } from './statusBar';
import { Views } from './views';

/** Turns on all that the extension adds to editors of logs. Nothing here starts the server until a log is open. */
export function activateEditor(context: vscode.ExtensionContext, server: Server, panel: () => Panel): LogNavigator {
  const views = new Views(server);
  const highlights = new Highlights(views);
  const records = new RecordDocuments(server);
  const navigator = new LogNavigator(server, views, highlights, records);
  context.subscriptions.push(
    views,
    highlights,
    records,
    new LanguageDetection(server, context.workspaceState),
    showMarks(server),
    showLineLabels(server, views),
    showStatus(server, views),
    offerPagedView(server, navigator),
    showPageLinks(views),
    locateForServer(server, navigator),
    ...moveCommands(server, views, navigator),
    ...panelCommands(server, views, panel),
    ...leadToOriginals(views, navigator),
    command('clearHighlight', () => navigator.clearHighlight()),
    command('toggleFieldLabels', toggleFieldLabels),
  );
  return navigator;
}

/** Lets Find References lead into the paged view. */
function locateForServer(server: Server, navigator: LogNavigator): vscode.Disposable {
  const listen = ({ languageId }: vscode.TextDocument): void => {
    if (languageId !== LOG_LANGUAGE) return;
    server.client().then(
      (client) => client.onRequest(LOCATE_REQUEST, ({ places }: PlacesToLocate) => navigator.locate(places)),
      () => undefined,
    );
  };
  vscode.workspace.textDocuments.forEach(listen);
  return vscode.workspace.onDidOpenTextDocument(listen);
}

async function toggleFieldLabels(): Promise<void> {
  const settings = vscode.workspace.getConfiguration('iisLog.editor');
  const isSetInWorkspace = settings.inspect('inlayHints')?.workspaceValue !== undefined;
  await settings.update('inlayHints', !settings.get('inlayHints'), !isSetInWorkspace);
}
