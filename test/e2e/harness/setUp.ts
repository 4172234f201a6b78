import { installCodeServer } from '../../../scripts/code-server.mjs';
import { isWindows } from '../../../scripts/programs.mjs';
import { build } from '../../support/build';
import { launchBrowser } from './browser';
import { currentVsix } from './extension';

/** Vitest's global setup for the end-to-end tests: what they all need fails here, once, and not in each of them. */
export default async function setUp() {
  if (isWindows) return;
  await (await launchBrowser()).close();
  installCodeServer();
  // A project's setup runs before the shared one.
  build();
  await currentVsix();
}
