import type { CancellationToken } from 'vscode-languageserver/node';
import type { Work } from '../../common/protocol/catalog';
import {
  type EditorMethod,
  type EditorParams,
  type EditorResult,
  LOG_LANGUAGE,
  editorRequestName,
} from '../../common/protocol/editor';
import { FORMATS } from '../formats';
import { detect } from '../formats/detect';
import { entryAt } from './entryAt';
import { listMarks } from './marks';
import type { OpenLogs } from './openLogs';
import { listOutcomes } from './outcomes';
import { findInDocument } from './search';
import { type ServerContext, answer } from './serverContext';
import type { LogViews } from './views';

type Handlers = {
  [Method in EditorMethod]: (params: EditorParams<Method>, work: Work) => Promise<EditorResult<Method>>;
};

/** Answers the extension's custom requests, which are not part of LSP. */
export function serveEditorRequests(context: ServerContext, logs: OpenLogs): void {
  let loading: Promise<LogViews> | undefined;
  const views = (): Promise<LogViews> =>
    (loading ??= import('./views').then(
      ({ LogViews }) =>
        new LogViews(
          context,
          () => logs.settings(),
          (uri, origin) => logs.announce(uri, origin),
        ),
    ));
  const handlers: Handlers = {
    isLog: async ({ head }) => {
      const detection = detect(Buffer.from(head), context.readOptions());
      return detection !== undefined && FORMATS[detection.format].language === LOG_LANGUAGE;
    },
    entryAt: ({ uri, line, character }) => entryAt(logs.require(uri), line, character),
    marks: ({ uri, from, to }) => listMarks(logs.require(uri), from, to),
    outcomes: ({ uri, ranges }) => listOutcomes(logs.require(uri), ranges),
    findInDocument: ({ uri, line, search }) => findInDocument(logs.require(uri), line, search),
    logsIn: async (params, work) => (await views()).logsIn(params, work),
    page: async (params, work) => (await views()).page(params, work),
    findInLog: async (params, work) => (await views()).find(params, work),
    excerpt: async (params, work) => (await views()).excerpt(params, work),
  };
  for (const method of Object.keys(handlers) as EditorMethod[]) {
    context.connection.onRequest(
      editorRequestName(method),
      (params: { progressId?: number }, token: CancellationToken) =>
        answer<unknown>(context.connection, token, params.progressId, (work) =>
          handlers[method](params as never, work),
        ),
    );
  }
}
