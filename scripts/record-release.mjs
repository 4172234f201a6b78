import { runTs } from './run-ts.mjs';

const [checkout, name] = process.argv.slice(2);
if (name) {
  const { recordRelease } = await runTs('test/releases/record.ts');
  await recordRelease(checkout, name);
} else {
  console.error('Give the built checkout of a release and a name for it: node scripts/record-release.mjs FOLDER NAME');
  process.exitCode = 2;
}
