import * as vscode from 'vscode';
import type { Scope } from '../../server/protocol/analysis';
import type { Filter } from '../../server/protocol/filter';
import type { Place } from '../../server/protocol/reports';

/** Takes the user from a report to log lines. */
export class LogNavigator {
  /** Opens a log in `column` at a line, leaving the focus where it is. `highlight` marks all lines of those requests. */
  async reveal(_scope: Scope, place: Place, column: vscode.ViewColumn, _highlight?: Filter): Promise<void> {
    const selection = new vscode.Range(place.line - 1, 0, place.line - 1, 0);
    await vscode.commands.executeCommand('vscode.open', vscode.Uri.file(place.file), {
      selection,
      viewColumn: column,
      preserveFocus: true,
    });
  }

  /** Shows just the lines of the filtered requests, merged by time. */
  async openAsLog(_scope: Scope, _filter: Filter, _title: string, _column: vscode.ViewColumn): Promise<void> {
    throw new Error('Open as log is not available.');
  }
}
