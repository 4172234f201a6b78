import * as vscode from 'vscode';
import type { Settings } from '../common/protocol/analysis';
import { toFlagName } from '../common/typedValues';
import { localFolders } from './workspace';

/** The parts of the VS Code 1.101 API that we use. Our type definitions are those of an older version. */
interface McpApi {
  lm?: {
    registerMcpServerDefinitionProvider?(
      id: string,
      provider: { onDidChangeMcpServerDefinitions: vscode.Event<void>; provideMcpServerDefinitions(): object[] },
    ): vscode.Disposable;
  };
  McpStdioServerDefinition: new (
    label: string,
    command: string,
    args: string[],
    env: object,
    version: string,
  ) => object;
}

const SETTING = 'iisLog.agents.enabled';
const isEnabled = (): boolean => vscode.workspace.getConfiguration().get(SETTING) === true;

/** Converts the settings for reading logs and splitting sessions to command-line flags. */
function readingFlags(): string[] {
  const settings = vscode.workspace.getConfiguration().get<Settings>('iisLog', {});
  const names = ['timeTakenUnit', 'localTimeZone', 'dateOrder', 'codePage', 'logFormat', 'countCopies'] as const;
  const flags = names.flatMap((name) => {
    const value = settings[name];
    return value ? `--${toFlagName(name)}${value === true ? '' : `=${value}`}` : [];
  });
  const gapMinutes = settings.sessions?.gapMinutes;
  return gapMinutes ? [...flags, `--gap=${gapMinutes}m`] : flags;
}

/** Offers `iislog mcp` on the workspace's folders to the editor's agents, while the user has that turned on. */
export function offerToAgents({ extensionUri, extension }: vscode.ExtensionContext): vscode.Disposable[] {
  const api = vscode as unknown as McpApi;
  const changes = new vscode.EventEmitter<void>();

  function provideMcpServerDefinitions(): object[] {
    const folders = localFolders();
    if (!isEnabled() || folders.length === 0) return [];
    const program = vscode.Uri.joinPath(extensionUri, 'dist', 'iislog.mjs').fsPath;
    const args = [program, 'mcp', ...readingFlags(), '--', ...folders];
    const cacheMB = vscode.workspace.getConfiguration('iisLog').get<number>('cache.maxSizeMB');
    const env = { ELECTRON_RUN_AS_NODE: '1', IISLOG_CACHE_MAX_MB: String(cacheMB ?? '') };
    const { version } = extension.packageJSON as { version: string };
    return [new api.McpStdioServerDefinition('IIS Log', process.execPath, args, env, version)];
  }

  const provider = { onDidChangeMcpServerDefinitions: changes.event, provideMcpServerDefinitions };
  // VS Code 1.100 has the function as a proposal, which throws.
  const [major, minor] = vscode.version.split('.').map(Number);
  const isStable = major > 1 || minor >= 101;
  const registration = isStable ? api.lm?.registerMcpServerDefinitionProvider?.('iisLog.agents', provider) : undefined;
  return [
    changes,
    ...(registration ? [registration] : []),
    vscode.workspace.onDidChangeWorkspaceFolders(() => changes.fire()),
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration('iisLog')) changes.fire();
      if (registration || !change.affectsConfiguration(SETTING) || !isEnabled()) return;
      void vscode.window.showWarningMessage(
        'IIS Log: Offering logs to AI agents needs VS Code 1.101 or newer. In this version, add "iislog mcp" to the list of MCP servers yourself.',
      );
    }),
  ];
}
