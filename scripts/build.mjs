// Also npm's `prepare` script, so it prints nothing on standard output: `npm pack` writes its result there.
import { bundle } from './bundle.mjs';
import { writeNotices } from './notices.mjs';

try {
  writeNotices(await bundle());
} catch (error) {
  // esbuild has already printed its own errors.
  if (!error.errors) throw error;
  process.exitCode = 1;
}
