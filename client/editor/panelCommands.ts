import * as vscode from 'vscode';
import { type EntryInfo, SHOW_REPORT_COMMAND } from '../../common/protocol/editor';
import { equals } from '../../common/protocol/filter';
import type { PanelRequest, Target, ViewName } from '../../common/protocol/panel';
import { command } from '../progress';
import type { Server } from '../server';
import { entryAtCursor, logEditor } from './cursor';
import type { Views } from './views';

/** The commands that lead from a log to the panel. */
export function panelCommands(
  server: Server,
  views: Views,
  show: (request: PanelRequest) => void,
): vscode.Disposable[] {
  async function atCursor(): Promise<EntryInfo & { target: Target }> {
    const editor = logEditor(views);
    const { document, selection } = editor;
    const view = views.of(document);
    if (!view && document.uri.scheme !== 'file') throw new Error('Reports need logs that are saved on a disk.');
    const entry = await entryAtCursor(server, editor);
    const file = views.placeAt(document, selection.active.line)?.file;
    if (file === undefined) return { target: { kind: 'workspace' } };
    const scope = view?.kind === 'excerpt' ? view.scope : view && views.addressOf(file).scope;
    if (scope?.azure) return { ...entry, target: { kind: 'azure', address: scope.paths[0] } };
    return { ...entry, target: scope?.spark ? { kind: 'workspace' } : targetOfFile(file) };
  }

  return [
    command('showThisSession', async () => {
      const { target, client, timestamp = null } = await atCursor();
      if (client === undefined) throw new Error('This line is no entry with a client address (c-ip).');
      show({ target, view: 'sessions', sessionAt: { client, timestamp } });
    }),
    command('showThisResource', async () => {
      const { target, resource } = await atCursor();
      if (resource === undefined) throw new Error('This line is no entry with a resource (cs-uri-stem).');
      show({ target, view: 'resource', filter: { conditions: [equals('resource', resource)] } });
    }),
    vscode.commands.registerCommand(SHOW_REPORT_COMMAND, (uri: string, view: ViewName) =>
      // The figures of the CodeLens are those of this file, so the panel gets no more and no filter.
      show({ target: { kind: 'paths', paths: [vscode.Uri.parse(uri).fsPath] }, view, filter: { conditions: [] } }),
    ),
  ];
}

function targetOfFile(file: string): Target {
  const path = file.replace(/(\.zip)!\/.*$/is, '$1');
  return vscode.workspace.getWorkspaceFolder(vscode.Uri.file(path))
    ? { kind: 'workspace' }
    : { kind: 'paths', paths: [path] };
}
