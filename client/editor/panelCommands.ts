import * as vscode from 'vscode';
import { type EntryInfo, SHOW_REPORT_COMMAND } from '../../common/protocol/editor';
import { equals } from '../../common/protocol/filter';
import type { PanelRequest, Target, ViewName } from '../../common/protocol/panel';
import type { Place } from '../../common/protocol/reports';
import type { Panel } from '../panel/panel';
import { command } from '../progress';
import { includesPath } from '../scopes';
import type { Server } from '../server';
import { activeFile, findEditor, pickFile, findPlaceInFile } from './chosenLog';
import { entryAtCursor, logEditor } from './cursor';
import type { View, Views } from './views';

/** The commands that lead from a log to the panel. */
export function panelCommands(server: Server, views: Views, panel: () => Panel): vscode.Disposable[] {
  const show = (request: PanelRequest, beside: boolean): void => panel().show(request, beside);

  async function atCursor(): Promise<EntryInfo & { target: Target }> {
    const editor = logEditor(views);
    const { document, selection } = editor;
    const view = views.of(document);
    if (!view && document.uri.scheme !== 'file') throw new Error('Reports need logs that are saved on a disk.');
    const entry = await entryAtCursor(server, editor);
    const file = views.placeAt(document, selection.active.line)?.file;
    if (file === undefined) return { target: { kind: 'workspace' } };
    return { ...entry, target: remoteTarget(view, file) ?? targetForFile(file, panel().target) };
  }

  function remoteTarget(view: View | undefined, file: string): Target | undefined {
    const scope = view?.kind === 'excerpt' ? view.scope : view && views.addressOf(file).scope;
    if (scope?.azure) return { kind: 'azure', address: scope.paths[0] };
    return scope?.spark ? { kind: 'workspace' } : undefined;
  }

  /** Finds the log line at the cursor. On an added header it takes the next log line, or else the last one. */
  function placeInView({ document, selection }: vscode.TextEditor): Place {
    const lines = [...Array(document.lineCount).keys()];
    const hasPlace = (line: number): boolean => views.placeAt(document, line) !== undefined;
    const line = lines.slice(selection.active.line).find(hasPlace) ?? lines.findLast(hasPlace);
    const place = line !== undefined && views.placeAt(document, line);
    if (!place) throw new Error('This view does not show any log lines.');
    return place;
  }

  async function openAsTable(clicked?: unknown): Promise<void> {
    const uri =
      clicked instanceof vscode.Uri
        ? clicked
        : (activeFile() ?? vscode.window.activeTextEditor?.document.uri ?? (await pickFile('Log to open as a table')));
    const editor = findEditor(uri);
    const view = editor && views.of(editor.document);
    if (!view && uri.scheme !== 'file') throw new Error('The table needs a log that is saved on a disk.');
    const entryAt = view ? placeInView(editor) : await findPlaceInFile(server, uri);
    const target = remoteTarget(view, entryAt.file) ?? { kind: 'paths', paths: [pathOnDisk(entryAt.file)] };
    // The table needs the full width and the keyboard focus, so it does not open beside the editor.
    show({ target, view: 'requests', filter: { conditions: [] }, entryAt }, false);
  }

  return [
    command('openAsTable', openAsTable),
    command('showThisSession', async () => {
      const { target, client, timestamp = null } = await atCursor();
      if (client === undefined) throw new Error('This line has no client address (c-ip).');
      show({ target, view: 'sessions', sessionAt: { client, timestamp } }, true);
    }),
    command('showThisResource', async () => {
      const { target, resource } = await atCursor();
      if (resource === undefined) throw new Error('This line has no resource (cs-uri-stem).');
      show({ target, view: 'resource', filter: { conditions: [equals('resource', resource)] } }, true);
    }),
    vscode.commands.registerCommand(SHOW_REPORT_COMMAND, (uri: string, view: ViewName) =>
      // The CodeLens counts this file alone, so the panel opens on just this file, without a filter.
      show(
        { target: { kind: 'paths', paths: [vscode.Uri.parse(uri).fsPath] }, view, filter: { conditions: [] } },
        true,
      ),
    ),
  ];
}

/** Returns the file on disk that holds a log. For a log inside a zip archive, that is the archive. */
const pathOnDisk = (file: string): string => file.replace(/(\.zip)!\/.*$/is, '$1');

/** The panel keeps its logs if the file is one of them. One file alone would cut a session short. */
function targetForFile(file: string, shown: Target | undefined): Target {
  const path = pathOnDisk(file);
  if (shown?.kind === 'paths' && includesPath(shown, path) && shown.paths.some((other) => other !== path)) return shown;
  return vscode.workspace.getWorkspaceFolder(vscode.Uri.file(path))
    ? { kind: 'workspace' }
    : { kind: 'paths', paths: [path] };
}
