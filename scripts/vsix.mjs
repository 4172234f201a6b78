import { createVSIX } from '@vscode/vsce';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { globSync } from 'tinyglobby';
import { dist, manifest, readJson, root } from './project.mjs';
import { npmInstall } from './tools.mjs';

/** VS Code's name for each platform, and DuckDB's. */
const BINDINGS = {
  'win32-x64': 'win32-x64',
  'win32-arm64': 'win32-arm64',
  'darwin-x64': 'darwin-x64',
  'darwin-arm64': 'darwin-arm64',
  'linux-x64': 'linux-x64',
  'linux-arm64': 'linux-arm64',
  'alpine-x64': 'linux-x64-musl',
  'alpine-arm64': 'linux-arm64-musl',
};

export const targets = Object.keys(BINDINGS);

export function thisTarget() {
  const isAlpine = process.platform === 'linux' && !process.report.getReport().header.glibcVersionRuntime;
  return `${isAlpine ? 'alpine' : process.platform}-${process.arch}`;
}

/** The project's own files that go into a VSIX. */
export function packagedFiles() {
  const patterns = [
    'README.md',
    'LICENSE',
    '.vscodeignore',
    'dist/*.{js,cjs,mjs,mmdb,txt}',
    '{samples,syntaxes,client/media,docs/images}/**',
  ];
  return globSync(patterns, { cwd: root, dot: true }).sort();
}

/** Packages what is in dist/ now, with DuckDB for the target platform. Returns the file's path. */
export async function writeVsix(target = thisTarget(), file = vsixPath(target)) {
  if (!targets.includes(target)) throw new Error(`There is no DuckDB for ${target}. Targets: ${targets.join(', ')}.`);
  const scratch = mkdtempSync(path.join(tmpdir(), 'iislog-vsix-'));
  try {
    const stage = path.join(scratch, 'stage');
    for (const name of packagedFiles()) cpSync(path.join(root, name), path.join(stage, name));
    // vsce can only turn the README's relative links into addresses when it knows the repository.
    const hasRepository = 'repository' in manifest;
    if (!hasRepository) embedPictures(path.join(stage, 'README.md'));
    // Beside the bundles, where Node finds them and vsce does not leave them out.
    for (const [name, folder] of Object.entries(nativePackages(target, scratch))) {
      cpSync(folder, path.join(stage, 'dist/node_modules', name), { recursive: true, dereference: true });
    }
    const { scripts, dependencies, devDependencies, ...published } = manifest;
    writeFileSync(path.join(stage, 'package.json'), JSON.stringify(published, null, 2));
    await createVSIX({
      cwd: stage,
      packagePath: file,
      target,
      dependencies: false,
      allowMissingRepository: true,
      rewriteRelativeLinks: hasRepository,
    });
    return file;
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

/** An extension's page loads no picture from the extension's folder. Up to VS Code 1.102 it takes them as data. */
function embedPictures(readme) {
  const picture = /(?<=!\[[^\]]*\]\(<?|<img\b[^>]*\bsrc=["']|^\[[^\]]+\]: +)(?:\.\/)?docs\/images\/[^\n"')>]+?\.png/gm;
  const asData = (name) =>
    `data:image/png;base64,${readFileSync(path.join(path.dirname(readme), decodeURI(name)), 'base64')}`;
  writeFileSync(readme, readFileSync(readme, 'utf8').replace(picture, asData));
}

/** The folders of DuckDB's loader, what that needs, and the target's binding, which is fetched if not installed. */
function nativePackages(target, scratch) {
  const installed = (name) => path.join(root, 'node_modules', name);
  const loader = readJson(installed('@duckdb/node-bindings'), 'package.json');
  const binding = `${loader.name}-${BINDINGS[target]}`;
  const names = [loader.name, ...Object.keys(loader.dependencies ?? {}), binding];
  const folders = Object.fromEntries(names.map((name) => [name, installed(name)]));
  if (!existsSync(folders[binding])) {
    const download = path.join(scratch, 'download');
    mkdirSync(download);
    writeFileSync(path.join(download, 'package.json'), JSON.stringify({ dependencies: { [binding]: loader.version } }));
    // Without --force npm refuses a package made for another platform.
    npmInstall(download, ['--force', '--ignore-scripts']);
    folders[binding] = path.join(download, 'node_modules', binding);
  }
  return folders;
}

function vsixPath(target) {
  return path.join(dist, `${manifest.name}-${target}-${manifest.version}.vsix`);
}
