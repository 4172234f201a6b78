import {
  type CancellationToken,
  type Connection,
  LSPErrorCodes,
  ResponseError,
  type TextDocuments,
} from 'vscode-languageserver/node';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { Failure } from '../../common/failure';
import {
  PROGRESS_NOTIFICATION,
  type ProgressNotification,
  type Scope,
  type Settings,
} from '../../common/protocol/analysis';
import type { Work } from '../../common/protocol/catalog';
import type { Engine } from '../analysis/engine';
import type { ReadOptions } from '../formats/options';

/** What the features of the language server share. */
export interface ServerContext {
  readonly connection: Connection;
  readonly documents: TextDocuments<TextDocument>;
  settings(): Settings;
  /** The options from the settings, or the defaults while the settings are invalid. */
  readOptions(): ReadOptions;
  onSettingsChanged(listener: () => void): void;
  /** The engine is loaded on first use, so that editor features start quickly and work even if it cannot load. */
  engine(): Promise<Engine>;
  /** The local workspace folders. */
  workspaceScope(): Scope;
}

/** Runs a request's task with its cancellation as a signal, and turns a failure into an error that the editor shows. */
export async function answer<T>(
  connection: Connection,
  token: CancellationToken,
  progressId: number | undefined,
  task: (work: Work) => Promise<T>,
): Promise<T> {
  const controller = new AbortController();
  if (token.isCancellationRequested) controller.abort();
  const subscription = token.onCancellationRequested(() => controller.abort());
  const progress: Work['progress'] = (update) => {
    if (progressId !== undefined)
      void connection.sendNotification(PROGRESS_NOTIFICATION, { ...update, progressId } satisfies ProgressNotification);
  };
  try {
    return await task({ signal: controller.signal, progress });
  } catch (error) {
    if (controller.signal.aborted) throw new ResponseError(LSPErrorCodes.RequestCancelled, 'Cancelled.');
    if (!(error instanceof Failure)) connection.console.error((error as Error).stack ?? String(error));
    throw new ResponseError(LSPErrorCodes.RequestFailed, (error as Error).message);
  } finally {
    subscription.dispose();
  }
}
