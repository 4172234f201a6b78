import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import importX, { createNodeResolver } from 'eslint-plugin-import-x';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** Each may import those before it. docs/architecture.md says what they are for. */
const SERVER_LAYERS = [
  'wasm',
  'formats',
  'sql',
  'logparser',
  'cache',
  'sources',
  'ingest',
  'output',
  'backends',
  'reports',
  'analysis',
  'agents',
  'notebook',
  'language',
  'server.ts',
  'cli',
].map((name) => `server/${name}`);
const PROGRAMS = ['client', 'server', 'webview'];

const forbiddenImports = [
  ...['common', ...PROGRAMS].map((folder) => ({
    target: folder,
    from: [...PROGRAMS.filter((other) => other !== folder), 'scripts', 'test'],
    message: 'Programs share code through common/ only.',
  })),
  ...SERVER_LAYERS.slice(0, -1).map((layer, index) => ({
    target: layer,
    from: SERVER_LAYERS.slice(index + 1),
    message: 'A layer imports only those below it.',
  })),
  {
    target: ['webview/widgets', 'webview/charts', 'webview/dom.ts', 'webview/times.ts'],
    from: 'webview',
    except: ['widgets', 'charts', 'dom.ts', 'times.ts'],
    message: 'Tables and charts draw without the panel.',
  },
];

export default defineConfig(
  globalIgnores(['dist/', '.tools/', '.scratch/']),
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    files: ['{client,common,server,webview}/**/*.ts'],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    plugins: { 'import-x': importX },
    settings: {
      'import-x/resolver-next': [createNodeResolver({ extensions: ['.ts'] })],
      // Without this, no-cycle skips TypeScript files and finds nothing.
      'import-x/extensions': ['.ts'],
    },
    rules: {
      'import-x/no-restricted-paths': ['error', { basePath: import.meta.dirname, zones: forbiddenImports }],
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
    },
  },
  {
    // Tests take rows of JSON as they come.
    files: ['test/**/*.ts'],
    rules: { '@typescript-eslint/no-explicit-any': 'off' },
  },
  {
    files: ['server/**/*.ts'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: 'ImportExpression[source.value=/^(?!\\.|node:)/]',
          message:
            'In the split bundle, import() of a CommonJS package has no named exports. ' +
            'import() a module of ours that imports the package.',
        },
      ],
    },
  },
  {
    // The in-host suite runs inside VS Code, as the client does.
    ignores: ['client/**', 'test/host/**'],
    rules: {
      'no-restricted-imports': ['error', { name: 'vscode', message: 'Only client/ may import vscode.' }],
    },
  },
);
