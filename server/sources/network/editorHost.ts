import { type Connection, ErrorCodes, type ResponseError } from 'vscode-languageserver/node';
import { Failure } from '../../../common/failure';
import { NETWORK_SETTINGS_REQUEST, type NetworkSettings, TOKEN_REQUEST } from '../../../common/protocol/network';
import type { Host } from './host';

/** Editors other than VS Code know neither of these requests. */
export function editorHost(connection: Connection): Host {
  const isUnknown = ({ code }: ResponseError): boolean => code === ErrorCodes.MethodNotFound;
  return {
    settings: () =>
      connection.sendRequest<NetworkSettings>(NETWORK_SETTINGS_REQUEST).catch((error: ResponseError) => {
        if (isUnknown(error)) return {};
        throw error;
      }),
    token: (request) =>
      connection.sendRequest<string>(TOKEN_REQUEST, request).catch((error: ResponseError) => {
        throw new Failure(isUnknown(error) ? 'This editor cannot sign in with Microsoft Entra.' : error.message);
      }),
  };
}
