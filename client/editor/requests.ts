import {
  type EditorMethod,
  type EditorParams,
  type EditorResult,
  editorRequestName,
} from '../../common/protocol/editor';
import type { CallOptions, Server } from '../server';

export function ask<Method extends EditorMethod>(
  server: Server,
  method: Method,
  params: EditorParams<Method>,
  options?: CallOptions,
): Promise<EditorResult<Method>> {
  return server.request(editorRequestName(method), params, options);
}
