import type * as vscode from 'vscode';
import type { PanelRequest } from '../../server/protocol/panel';
import type { Server } from '../server';
import { LogNavigator } from './navigator';

/** Turns on all that the extension adds to editors of logs. */
export function activateEditor(
  _context: vscode.ExtensionContext,
  _server: Server,
  _showPanel: (request: PanelRequest) => void,
): LogNavigator {
  return new LogNavigator();
}
