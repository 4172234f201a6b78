import * as vscode from 'vscode';
import type { Scope } from '../../common/protocol/analysis';
import type { Addition } from '../../common/protocol/notebook';
import type { HostActions, PanelCall } from '../../common/protocol/panel';
import type { LogNavigator } from '../editor/navigator';
import { withProgress } from '../progress';
import { saveAs, saveLines, saveReport } from '../saving';
import type { CallOptions, Server } from '../server';
import { openQuery } from '../workspace';
import { findSources, openSource } from './sourceFiles';

export interface CallContext {
  server: Server;
  navigator: LogNavigator;
  scope: Scope;
  /** The editor group next to the panel. */
  beside: vscode.ViewColumn;
  options: CallOptions;
  quiet: boolean;
  addToNotebook(addition: Addition): Promise<void> | undefined;
}

/** The panel can run only these commands, and cannot name any other. */
const COMMANDS: Record<HostActions['runCommand']['params']['command'], [string, ...unknown[]]> = {
  openSamples: ['iisLog.openSamples'],
  newQuery: ['iisLog.newQuery'],
  pickQuery: ['iisLog.pickQuery'],
  openSettings: ['workbench.action.openSettings', 'iisLog'],
};

/** Handles a call from the panel, either here or by passing it to the engine. */
export async function answerCall(
  call: PanelCall,
  { server, navigator, scope, beside, options, quiet, addToNotebook }: CallContext,
): Promise<unknown> {
  switch (call.method) {
    case 'reveal':
      return navigator.reveal(scope, call.params.place, beside, call.params.highlight);
    case 'findSources':
      return findSources(call.params.paths);
    case 'openSource':
      return openSource(call.params, beside);
    case 'openAsLog':
      return navigator.openAsLog(scope, call.params.filter, call.params.title, beside);
    case 'openAsSql':
      return openQuery(call.params.sql, beside);
    case 'addToNotebook':
      return addToNotebook(call.params);
    case 'saveLines':
      return saveLines(server, scope, call.params);
    case 'saveReport':
      return saveReport(server, scope, call.params);
    case 'saveTable': {
      const { table, format, name } = call.params;
      return saveAs(
        `${name}.${format}`,
        async (path, saving) => void (await server.call('exportTable', scope, { table, format, path }, saving)),
      );
    }
    case 'saveFile': {
      const { base64, name } = call.params;
      return saveAs(
        name,
        async (path, saving) => void (await server.call('exportBytes', scope, { base64, path }, saving)),
      );
    }
    case 'copy':
      return vscode.env.clipboard.writeText(call.params.text);
    case 'runCommand':
      return void (await vscode.commands.executeCommand(...COMMANDS[call.params.command]));
    case 'load':
      if (quiet) return server.call('load', scope, {}, options);
      return withProgress('IIS Log', (loading) => server.call('load', scope, {}, loading), options);
    default:
      if (/^(export|clearCache)/.test(call.method)) throw new Error(`The panel may not call ${call.method}.`);
      if (!scope.spark) return server.call(call.method, scope, call.params, options);
      // Any call may have to start a new Spark session first, which can take minutes.
      return withProgress('IIS Log', (asking) => server.call(call.method, scope, call.params, asking), options, {
        onlyIfReported: true,
      });
  }
}
