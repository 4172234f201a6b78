import * as vscode from 'vscode';
import { baseName } from '../../common/fileNames';
import type { Scope } from '../../common/protocol/analysis';
import type { RecordKey } from '../../common/protocol/reports';
import { withProgress } from '../progress';
import type { Server } from '../server';

const SCHEME = 'iislog-record';
const GONE = 'This text was not kept when its editor closed. Open it again from the IIS Log panel.\n';

/** Provides read-only documents that show one event, trace or configuration as readable text. */
export class RecordDocuments implements vscode.TextDocumentContentProvider, vscode.Disposable {
  private readonly changes = new vscode.EventEmitter<vscode.Uri>();
  readonly onDidChange = this.changes.event;
  private readonly texts = new Map<string, string>();
  private readonly subscriptions: vscode.Disposable;

  constructor(private readonly server: Server) {
    this.subscriptions = vscode.Disposable.from(
      this.changes,
      vscode.workspace.registerTextDocumentContentProvider(SCHEME, this),
      vscode.workspace.onDidCloseTextDocument(({ uri, isClosed }) => isClosed && this.texts.delete(uri.toString())),
    );
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  provideTextDocumentContent(uri: vscode.Uri): string {
    return this.texts.get(uri.toString()) ?? GONE;
  }

  async open(scope: Scope, { file, record }: RecordKey): Promise<vscode.TextDocument> {
    const { text } = await withProgress('IIS Log', (options) =>
      this.server.call('recordText', scope, { file, record }, options),
    );
    // The path is only the tab's title. The query tells apart files that have the same name.
    const query = Buffer.from(file).toString('base64url');
    const uri = vscode.Uri.from({ scheme: SCHEME, path: `/${baseName(file)}, record ${record}`, query });
    this.texts.set(uri.toString(), `${text}\n`);
    // The document may be open already, with what this record was before the file was replaced.
    this.changes.fire(uri);
    return vscode.workspace.openTextDocument(uri);
  }
}
