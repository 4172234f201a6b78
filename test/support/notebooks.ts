import { readFileSync } from 'node:fs';
import path from 'node:path';
import Ajv from 'ajv-draft-04';
import { expect } from 'vitest';
import { RESULT_MIME } from '../../common/protocol/notebook';
import { rowObjects } from '../../common/resultSet';
import { findPython, installFromPyPi } from '../../scripts/python.mjs';

/** Jupyter's own schema. npm has only one from before cells had ids. */
function schemaCheck() {
  if (!findPython())
    return console.warn("SKIPPED: without Python, notebooks are not checked against nbformat's schema.");
  const file = path.join(installFromPyPi('nbformat', '5.10.4'), 'v4/nbformat.v4.5.schema.json');
  return new Ajv({ strict: false }).compile(JSON.parse(readFileSync(file, 'utf8')));
}

export const fitsSchema = schemaCheck();

/** The code cells of a saved notebook, which must be valid. */
export function savedCells(file: string) {
  const notebook = JSON.parse(readFileSync(file, 'utf8'));
  if (fitsSchema) expect([fitsSchema(notebook), fitsSchema.errors]).toEqual([true, null]);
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
