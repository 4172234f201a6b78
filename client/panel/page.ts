import { randomBytes } from 'node:crypto';
import * as vscode from 'vscode';

/** The panel's empty page. Only the bundled script may run, and nothing can be fetched. */
export function panelPage(webview: vscode.Webview, dist: vscode.Uri): string {
  const [nonce, styleNonce] = [16, 16].map((bytes) => randomBytes(bytes).toString('base64'));
  const script = webview.asWebviewUri(vscode.Uri.joinPath(dist, 'webview.js')).toString();
  const policy = `default-src 'none'; script-src 'nonce-${nonce}'; style-src 'nonce-${styleNonce}'; base-uri 'none'; form-action 'none'`;
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta property="csp-nonce" content="${styleNonce}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>IIS Log</title>
</head>
<body><script nonce="${nonce}" src="${script}"></script></body>
</html>`;
}
