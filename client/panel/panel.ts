import { isDeepStrictEqual } from 'node:util';
import * as vscode from 'vscode';
import { DEFAULT_GAP_MINUTES } from '../../common/protocol/analysis';
import { DEFAULT_EDITOR_SETTINGS } from '../../common/protocol/editor';
import type { Addition } from '../../common/protocol/notebook';
import type { FromPanel, PanelRequest, ReportRequest, Target, ToPanel } from '../../common/protocol/panel';
import type { LogNavigator } from '../editor/navigator';
import { showFailure } from '../progress';
import { type Scopes, chooseTarget } from '../scopes';
import { usesSpark } from '../connections/spark';
import type { CallOptions, Server } from '../server';
import { columnBeside, localFolders } from '../workspace';
import { answerCall } from './calls';
import { panelPage } from './page';

export const PANEL_TYPE = 'iisLog.panel';

/** A long load or query must go on while the user looks at another tab. */
const KEEP_ALIVE = { retainContextWhenHidden: true };

const configuredZone = (): string | undefined =>
  vscode.workspace.getConfiguration('iisLog').get<string>('timeZone')?.trim() || undefined;

/** The one report panel. Its state lives in the webview, which VS Code restores after a reload. */
export class Panel implements vscode.WebviewPanelSerializer {
  /** The logs that the panel last asked about. It is undefined while the panel is closed. */
  target: Target | undefined;
  /** The user's own filter in the panel, without any drill-down, and the zone of its times. */
  private shown: ReportRequest | undefined;
  addToNotebook: ((addition: Addition, target: Target) => Promise<void>) | undefined;
  private readonly closing = new vscode.EventEmitter<void>();
  readonly onDidClose = this.closing.event;
  private panel: vscode.WebviewPanel | undefined;
  private ready = false;
  private waiting: PanelRequest | undefined;
  private readonly running = new Map<number, vscode.CancellationTokenSource>();

  constructor(
    private readonly extensionUri: vscode.Uri,
    private readonly server: Server,
    private readonly scopes: Scopes,
    private readonly navigator: LogNavigator,
  ) {}

  /** Decides what a command covers. The user's own filter applies as long as the logs are those of the panel. */
  choose(clicked?: unknown, selected?: unknown): { target: Target } & ReportRequest {
    const target = chooseTarget(this.target, clicked, selected);
    const { filter = { conditions: [] }, untilNow } = (isDeepStrictEqual(target, this.target) && this.shown) || {};
    return { target, filter, untilNow, timeZone: this.shown?.timeZone ?? configuredZone() };
  }

  /** With `beside`, the active editor stays in view and keeps the focus. */
  show(request: PanelRequest, beside = false): void {
    this.waiting = request;
    this.target = request.target;
    const viewColumn = beside ? vscode.ViewColumn.Beside : vscode.ViewColumn.Active;
    if (!this.panel)
      this.adopt(
        vscode.window.createWebviewPanel(PANEL_TYPE, 'IIS Log', { viewColumn, preserveFocus: beside }, KEEP_ALIVE),
      );
    else {
      const coversEditor = beside && this.panel.viewColumn === vscode.window.tabGroups.activeTabGroup.viewColumn;
      this.panel.reveal(coversEditor ? viewColumn : undefined, beside);
    }
    this.sendWaiting();
  }

  /** The editor group in which to open something so that the panel stays in view. */
  get beside(): vscode.ViewColumn {
    return this.panel ? columnBeside(this.panel.viewColumn) : vscode.ViewColumn.Active;
  }

  deserializeWebviewPanel(panel: vscode.WebviewPanel): Promise<void> {
    if (this.panel) panel.dispose();
    else this.adopt(panel);
    return Promise.resolve();
  }

  private adopt(panel: vscode.WebviewPanel): void {
    const dist = vscode.Uri.joinPath(this.extensionUri, 'dist');
    this.panel = panel;
    panel.iconPath = vscode.Uri.joinPath(this.extensionUri, 'client', 'media', 'icon.png');
    panel.webview.options = { enableScripts: true, localResourceRoots: [dist] };
    const subscriptions = [
      panel.webview.onDidReceiveMessage((message: FromPanel) => this.receive(message)),
      vscode.workspace.onDidChangeConfiguration(
        (change) => change.affectsConfiguration('iisLog') && this.sendSettings(),
      ),
    ];
    panel.onDidDispose(() => {
      vscode.Disposable.from(...subscriptions).dispose();
      this.cancelAll();
      this.panel = this.target = this.shown = undefined;
      this.ready = false;
      this.closing.fire();
    });
    panel.webview.html = panelPage(panel.webview, dist);
  }

  private receive(message: FromPanel): void {
    if (message.type === 'call') void this.answer(message);
    else if (message.type === 'cancel') this.running.get(message.id)?.cancel();
    else if (message.type === 'filter') this.shown = message;
    else if (message.type === 'failure') showFailure(new Error(message.message));
    else {
      // The page has been reloaded, so nobody is waiting for the answers to earlier calls.
      this.cancelAll();
      this.ready = true;
      this.sendWaiting();
      this.sendSettings();
    }
  }

  private async answer(call: FromPanel & { type: 'call' }): Promise<void> {
    const { id, target, quiet = false } = call;
    const cancellation = new vscode.CancellationTokenSource();
    const reply = (message: ToPanel): void => {
      if (this.running.get(id) === cancellation) this.send(message);
    };
    this.running.set(id, cancellation);
    this.target = target;
    try {
      const { server, navigator, beside } = this;
      const options = {
        token: cancellation.token,
        onProgress: (progress) => reply({ type: 'progress', id, progress }),
      } satisfies CallOptions;
      const result = await answerCall(call, {
        server,
        navigator,
        beside,
        options,
        quiet,
        addToNotebook: (addition) => this.addToNotebook?.(addition, target),
        scope: await this.scopes.of(target),
      });
      reply({ type: 'result', id, result: result ?? {} });
    } catch (error) {
      if (error instanceof vscode.CancellationError) reply({ type: 'cancelled', id });
      else reply({ type: 'error', id, message: (error as Error).message });
    } finally {
      if (this.running.get(id) === cancellation) this.running.delete(id);
      cancellation.dispose();
    }
  }

  private cancelAll(): void {
    for (const cancellation of this.running.values()) cancellation.cancel();
    this.running.clear();
  }

  private sendWaiting(): void {
    if (!this.ready || !this.waiting) return;
    this.send({ type: 'show', request: this.waiting });
    this.waiting = undefined;
  }

  private sendSettings(): void {
    const configured = vscode.workspace.getConfiguration('iisLog');
    const gapMinutes = configured.get('sessions.gapMinutes', DEFAULT_GAP_MINUTES);
    const slowMs = configured.get('editor.slowMs', DEFAULT_EDITOR_SETTINGS.slowMs);
    const hasWorkspace = usesSpark() || localFolders().length > 0;
    this.send({ type: 'settings', settings: { gapMinutes, slowMs, timeZone: configuredZone(), hasWorkspace } });
  }

  private send(message: ToPanel): void {
    void this.panel?.webview.postMessage(message);
  }
}
