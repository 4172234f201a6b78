import type { Progress } from '../common/protocol/catalog';
import type { FromPanel, PanelCall, PanelMethod, PanelMethods, Target, ToPanel } from '../common/protocol/panel';

declare function acquireVsCodeApi(): {
  postMessage(message: FromPanel): void;
  getState(): unknown;
  setState(state: unknown): void;
};

export const vscode = acquireVsCodeApi();

export class Cancelled extends Error {
  constructor() {
    super('Cancelled.');
  }
}

export interface CallOptions {
  signal?: AbortSignal;
  quiet?: boolean;
  onProgress?(progress: Progress): void;
}

const waiting = new Map<number, (message: ToPanel) => void>();
// Ids start from the clock, so that a reply meant for the page before a reload matches no call of this one.
let lastId = Date.now();

export function listen(onMessage: (message: Extract<ToPanel, { type: 'show' | 'settings' }>) => void): void {
  window.addEventListener('message', ({ data }: MessageEvent<ToPanel>) => {
    if (data.type === 'show' || data.type === 'settings') onMessage(data);
    else waiting.get(data.id)?.(data);
  });
  vscode.postMessage({ type: 'ready' });
}

/** Once `signal` aborts, the work is cancelled and its reply can no longer arrive. */
export function callHost<Method extends PanelMethod>(
  target: Target,
  method: Method,
  params: PanelMethods[Method]['params'],
  { signal, quiet, onProgress }: CallOptions = {},
): Promise<PanelMethods[Method]['result']> {
  const id = ++lastId;
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const cancel = (): void => {
      waiting.delete(id);
      vscode.postMessage({ type: 'cancel', id });
      reject(new Cancelled());
    };
    signal?.addEventListener('abort', cancel, { once: true });
    waiting.set(id, (message) => {
      if (message.type === 'progress') return onProgress?.(message.progress);
      waiting.delete(id);
      signal?.removeEventListener('abort', cancel);
      if (message.type === 'result') resolve(message.result as PanelMethods[Method]['result']);
      else if (message.type === 'cancelled') reject(new Cancelled());
      else if (message.type === 'error') reject(new Error(message.message));
    });
    vscode.postMessage({ type: 'call', id, target, quiet, ...({ method, params } as PanelCall) });
  });
}
