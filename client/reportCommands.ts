import * as vscode from 'vscode';
import { equals } from '../common/protocol/filter';
import { type ViewName, linesFileName } from '../common/protocol/panel';
import { formatBytes } from '../common/units';
import type { Panel } from './panel/panel';
import { command, withProgress } from './progress';
import { saveLines } from './saving';
import { type Scopes, chooseTarget } from './scopes';
import type { Server } from './server';

const VIEW_COMMANDS: Record<string, ViewName> = {
  showOverview: 'overview',
  showErrors: 'errors',
  showSlowest: 'slowest',
  showLatency: 'latency',
  showSessions: 'sessions',
  showTraffic: 'traffic',
  showLocations: 'locations',
  comparePeriods: 'compare',
};

export function reportCommands(
  extensionUri: vscode.Uri,
  server: Server,
  scopes: Scopes,
  panel: Panel,
): vscode.Disposable[] {
  async function exportErrors(clicked?: unknown, selected?: unknown): Promise<void> {
    const scope = await scopes.of(chooseTarget(clicked, selected));
    const filter = { conditions: [equals('error', true)] };
    const { sources } = await withProgress('IIS Log', (options) => server.call('load', scope, {}, options));
    if (sources.length === 0) throw new Error('No logs were found here, so there are no errors to export.');
    const { rows } = await server.call('summary', scope, { filter });
    if (rows[0].errors === 0) void vscode.window.showInformationMessage('IIS Log: These logs contain no errors.');
    else await saveLines(server, scope, filter, linesFileName('errors', sources[0].source));
  }

  return [
    ...Object.entries(VIEW_COMMANDS).map(([id, view]) =>
      command(id, (clicked?: unknown, selected?: unknown) =>
        panel.show({ target: chooseTarget(clicked, selected), view }),
      ),
    ),
    command('exportErrors', exportErrors),
    command('openSamples', () => {
      const paths = [vscode.Uri.joinPath(extensionUri, 'samples').fsPath];
      panel.show({ target: { kind: 'paths', paths }, view: 'overview', filter: { conditions: [] } });
    }),
    command('clearCache', async () => {
      const { bytes } = await server.call('clearCache', { paths: [] }, {});
      void vscode.window.showInformationMessage(`IIS Log: The cache is cleared, which freed ${formatBytes(bytes)}.`);
    }),
  ];
}
