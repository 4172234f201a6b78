import { readFileSync } from 'node:fs';
import path from 'node:path';
import Ajv from 'ajv-draft-04';
import { expect } from 'vitest';
import { RESULT_MIME } from '../../common/protocol/notebook';
import { rowObjects } from '../../common/resultSet';
import { ROOT } from './workspace';

// The Jupyter project's own schema, from nbformat 5.11.1. Its licence lies beside it.
const schema = readFileSync(path.join(ROOT, 'test/cli/fixtures/nbformat/nbformat.v4.5.schema.json'), 'utf8');
const validate = new Ajv({ strict: false }).compile(JSON.parse(schema));

/** The code cells of a saved notebook, which must be valid. */
export function savedCells(file: string) {
  const notebook = JSON.parse(readFileSync(file, 'utf8'));
  validate(notebook);
  expect(validate.errors).toBeNull();
  return (notebook.cells as any[])
    .filter((cell) => cell.cell_type === 'code')
    .map(({ source, outputs: [output] }) => {
      const form = (mime: string): string => [output?.data?.[mime] ?? ''].flat().join('');
      const result = output?.data?.[RESULT_MIME];
      return {
        source: [source].flat().join(''),
        result,
        rows: result && rowObjects<any>(result),
        error: output?.evalue as string | undefined,
        html: form('text/html'),
        svg: form('image/svg+xml'),
        text: form('text/plain'),
      };
    });
}
