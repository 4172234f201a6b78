import * as vscode from 'vscode';
import type { Progress } from '../common/protocol/catalog';
import type { CallOptions } from './server';

/** Progress is not shown for quicker work, where it would only flash. */
export const PROGRESS_AFTER_MS = 700;

/**
 * Runs `task`, with a notification that shows its progress and can cancel it once it takes long enough to notice.
 * With `onlyIfReported`, a task that reports no progress gets no notification.
 */
export async function withProgress<T>(
  title: string,
  task: (options: CallOptions) => Promise<T>,
  outer: CallOptions = {},
  { onlyIfReported = false } = {},
): Promise<T> {
  const cancellation = new vscode.CancellationTokenSource();
  const subscription = outer.token?.onCancellationRequested(() => cancellation.cancel());
  let notification: vscode.Progress<{ message: string; increment: number }> | undefined;
  let shown = 0;
  let latest: Progress | undefined;
  const show = (): void => {
    if (!notification || !latest) return;
    const percent = Math.max(shown, (latest.fraction ?? 0) * 100);
    notification.report({ message: withoutLinks(latest.message), increment: percent - shown });
    shown = percent;
  };
  let timer: NodeJS.Timeout | undefined;
  const running = task({
    token: cancellation.token,
    onProgress: (progress) => {
      outer.onProgress?.(progress);
      latest = progress;
      show();
      timer ??= setTimeout(notify, PROGRESS_AFTER_MS);
    },
  });
  function notify(): void {
    void vscode.window.withProgress(
      { location: vscode.ProgressLocation.Notification, title, cancellable: true },
      (progress, token) => {
        notification = progress;
        show();
        token.onCancellationRequested(() => cancellation.cancel());
        return running.catch(() => undefined);
      },
    );
  }
  if (!onlyIfReported) timer ??= setTimeout(notify, PROGRESS_AFTER_MS);
  try {
    return await running;
  } catch (error) {
    throw cancellation.token.isCancellationRequested ? new vscode.CancellationError() : error;
  } finally {
    clearTimeout(timer);
    subscription?.dispose();
    cancellation.dispose();
  }
}

/** A notification makes a link of `[text](command:…)`, and a message may quote a stranger's file name or log line. */
export function withoutLinks(message: string): string {
  return message.replaceAll('](', '] (');
}

export function showFailure(error: unknown, action?: { title: string; run(): Promise<void> }): void {
  if (error instanceof vscode.CancellationError) return;
  const message = `IIS Log: ${withoutLinks((error as Error).message)}`;
  void vscode.window
    .showErrorMessage(message, ...(action ? [action.title] : []))
    .then((chosen) => void (chosen && action?.run().catch(showFailure)));
}

/** Registers the command `iisLog.<id>`, and shows any error that it throws. */
export function command<Args extends unknown[]>(id: string, run: (...args: Args) => unknown): vscode.Disposable {
  return vscode.commands.registerCommand(`iisLog.${id}`, async (...args: Args) => {
    try {
      return await run(...args);
    } catch (error) {
      showFailure(error);
      return undefined;
    }
  });
}
