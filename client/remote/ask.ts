import * as vscode from 'vscode';

/** Prompts until `read` accepts the text. The box stays open while the user copies a value from elsewhere. */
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
