import { setTimeout } from 'node:timers/promises';
import { bundleHostSuite } from '../../../scripts/host-suite.mjs';
import { installedFolder } from './extension';
import { launch } from './launch';

const PATIENCE_MS = 270_000;

/** Runs test/host against the installed extension. Without a result in time, `exitCode` is undefined. */
export async function runHostSuites(): Promise<{ exitCode: number | undefined; log: string }> {
  const { page, address, home, close } = await launch({});
  try {
    const lines: string[] = [];
    let finish: (exitCode: number) => void;
    const finished = new Promise<number>((resolve) => (finish = resolve));
    await page.exposeFunction('codeAutomationLog', (_level: string, args: unknown[]) => lines.push(args.join(' ')));
    await page.exposeFunction('codeAutomationExit', (exitCode: number) => finish(exitCode));

    const remote = (file: string) => `vscode-remote://${new URL(address).host}${encodeURI(file)}`;
    const payload = [
      ['extensionDevelopmentPath', remote(installedFolder(home))],
      ['extensionTestsPath', remote(await bundleHostSuite(home))],
    ];
    await page.goto(`${address}&payload=${encodeURIComponent(JSON.stringify(payload))}`);
    const exitCode = await Promise.race([finished, setTimeout(PATIENCE_MS, undefined, { ref: false })]);
    return { exitCode, log: lines.join('\n') };
  } finally {
    await close();
  }
}
