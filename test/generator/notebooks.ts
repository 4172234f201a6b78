import { NOTEBOOK_METADATA } from '../../common/protocol/notebook';
import type { Files } from './files';

/** A notebook that has not been run. A text that starts with `#` is Markdown. */
export function notebookOf(...texts: string[]): string {
  const cells = texts.map((text, index) => {
    const [id, source] = [`cell-${index + 1}`, text.split(/(?<=\n)/)];
    return text.startsWith('#')
      ? { cell_type: 'markdown', id, metadata: {}, source }
      : { cell_type: 'code', execution_count: null, id, metadata: {}, outputs: [], source };
  });
  return `${JSON.stringify({ cells, metadata: NOTEBOOK_METADATA, nbformat: 4, nbformat_minor: 5 }, null, 1)}\n`;
}

export const SAMPLE_NOTEBOOKS: Files = {
  'web-logs.ipynb': notebookOf(
    `# Web logs: what fails, what is slow, and who came

Choose **Run All**, and the kernel **IIS Log** if you are asked. The cells read the logs of the workspace, so a copy of
this file works on your own. Click a row to open its log lines.`,
    '%summary',
    '## Errors\n\nHow many there are, which, and the first of them. `-o` names a result for the cells below.',
    '%errors -o failures',
    'SELECT status, sum(count) AS errors, count(DISTINCT resource) AS resources\nFROM failures\nGROUP BY status\nORDER BY errors DESC, status',
    '%requests --filter error=true --top 100',
    '## The 25 slowest resources\n\nBy their mean time taken. Try `--by route` or `--sort total`.',
    '%slowest --top 25',
    '## Mean time by minute of the hour\n\nAll hours are laid over each other, so that an hourly job shows as a peak.',
    '%%sql --chart line\nSELECT * FROM AverageTime',
    '## Sessions\n\nA pause of more than 30 minutes starts a new one.',
    '%sessions --top 25',
  ),
  'telemetry.ipynb': notebookOf(
    `# Application Insights: where requests come from

Choose **Run All**, and the kernel **IIS Log** if you are asked. The cells read the exports in the workspace.

## The schema

Each type of record is a table, and nested fields keep their names.`,
    '%schema',
    '## Requests by city\n\nTelemetry may be sampled, so a record stands for `weight` requests.',
    `%%sql --chart bar
SELECT context.location.city AS city, sum(weight) AS requests
FROM requests
WHERE source = 'telemetry' AND context.location.city IS NOT NULL
GROUP BY 1
ORDER BY 2 DESC, 1`,
  ),
};
