import * as vscode from 'vscode';

/** Asks for text until `read` takes it. The box stays open while the user fetches a value from another window. */
export async function ask<T>(options: vscode.InputBoxOptions, read: (text: string) => T): Promise<T> {
  const validateInput = (text: string): string | undefined => {
    try {
      read(text);
      return undefined;
    } catch (error) {
      return (error as Error).message;
    }
  };
  const text = await vscode.window.showInputBox({ ...options, ignoreFocusOut: true, validateInput });
  if (text === undefined) throw new vscode.CancellationError();
  return read(text);
}
