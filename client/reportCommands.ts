import * as vscode from 'vscode';
import { type Filter, equals, isFiltered, narrowed } from '../common/protocol/filter';
import { type ViewName, linesFileName } from '../common/protocol/panel';
import { formatBytes } from '../common/units';
import type { Panel } from './panel/panel';
import { command, withProgress } from './progress';
import { saveLines, saveReport } from './saving';
import type { Scopes } from './scopes';
import type { Server } from './server';
import { samplesFolder } from './workspace';

const VIEW_COMMANDS: Record<string, ViewName> = {
  showOverview: 'overview',
  showErrors: 'errors',
  showEvents: 'events',
  showSlowest: 'slowest',
  showLatency: 'latency',
  showSessions: 'sessions',
  showTraffic: 'traffic',
  showLocations: 'locations',
  comparePeriods: 'compare',
};

const describeLimit = (filter: Filter): string => (isFiltered(filter) ? " within the panel's filter" : '');

export function reportCommands(
  extensionUri: vscode.Uri,
  server: Server,
  scopes: Scopes,
  panel: Panel,
): vscode.Disposable[] {
  async function exportErrors(clicked?: unknown, selected?: unknown): Promise<void> {
    const chosen = panel.choose(clicked, selected);
    const scope = await scopes.of(chosen.target);
    const filter = narrowed(chosen.filter, [equals('error', true)]);
    const limit = describeLimit(chosen.filter);
    const { sources } = await withProgress('IIS Log', (options) => server.call('load', scope, {}, options));
    if (sources.length === 0) throw new Error('No logs were found here, so there are no errors to export.');
    const { rows } = await server.call('summary', scope, { filter });
    if (rows[0].errors === 0)
      void vscode.window.showInformationMessage(`IIS Log: These logs contain no errors${limit}.`);
    else
      await saveLines(
        server,
        scope,
        { filter, name: linesFileName('errors', filter.source ?? sources[0].source) },
        limit,
      );
  }

  async function exportReport(mask: boolean, clicked?: unknown, selected?: unknown): Promise<void> {
    const { target, ...report } = panel.choose(clicked, selected);
    const scope = await scopes.of(target);
    const { sources } = await withProgress('IIS Log', (options) => server.call('load', scope, {}, options));
    if (sources.length === 0) throw new Error('No logs were found here, so there is nothing to report.');
    await saveReport(server, scope, { ...report, mask }, describeLimit(report.filter));
  }

  return [
    ...Object.entries(VIEW_COMMANDS).map(([id, view]) =>
      command(id, (clicked?: unknown, selected?: unknown) =>
        panel.show({ target: panel.choose(clicked, selected).target, view }),
      ),
    ),
    command('exportErrors', exportErrors),
    command('saveReport', (clicked?: unknown, selected?: unknown) => exportReport(false, clicked, selected)),
    command('saveMaskedReport', (clicked?: unknown, selected?: unknown) => exportReport(true, clicked, selected)),
    command('openSamples', () => {
      const paths = [samplesFolder(extensionUri)];
      panel.show({ target: { kind: 'paths', paths }, view: 'overview', filter: { conditions: [] } });
    }),
    command('clearCache', async () => {
      const { bytes } = await server.call('clearCache', { paths: [] }, {});
      void vscode.window.showInformationMessage(`IIS Log: The cache is cleared, which freed ${formatBytes(bytes)}.`);
    }),
  ];
}
