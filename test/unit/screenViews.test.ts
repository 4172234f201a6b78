import { expect, test } from 'vitest';
import { Clock } from '../../common/clock';
import { parseFilter } from '../../common/filterSyntax';
import { COMMANDS, getCommand } from '../../common/protocol/questions';
import type { Analysis } from '../../server/analysis/analysis';
import { buildCall } from '../../server/analysis/commandOptions';
import { show } from '../../server/cli/screen';
import { Screen } from '../../server/cli/screen/screen';
import { dropRemarks } from '../../server/cli/terminal';
import { analyse } from '../support/engine';
import { SAMPLES, workspace } from '../support/workspace';

const REQUIRED = { field: 'agent', at: '2024-03-02T14:07Z', sql: 'SELECT * FROM requests' };

async function showOn(analysis: Analysis, name: string, given = {}, options = {}) {
  const presets = getCommand(name).options.map((one) => [one.name, one.required ? REQUIRED[one.name] : one.default]);
  const asked = buildCall(name, { ...Object.fromEntries(presets), ...given });
  const screen = new Screen(new Clock('America/Los_Angeles'), { columns: 80, ...options });
  const lines: string[] = [];
  const printLines = async (more: string[]) => void lines.push(...more);
  await show({ analysis, catalog: await analysis.load(), work: {}, screen, logWords: [['logs']], printLines }, asked);
  dropRemarks();
  return lines;
}

test('in a terminal, every report fits 80 columns and about two screens, and counts what it leaves out', () =>
  analyse([SAMPLES], workspace().cache, async (analysis) => {
    for (const name of COMMANDS.keys()) {
      const lines = await showOn(analysis, name);
      expect(lines.length, name).toBeGreaterThan(1);
      // A single row of the query fills more than two screens.
      expect(lines.length, name).toBeLessThan(name === 'query' ? 90 : 66);
      expect(lines.filter(({ length }) => length >= 80)).toEqual([]);
    }
    const text = async (name: string, given = {}, options = {}) =>
      (await showOn(analysis, name, given, options))
        .join(' ')
        .replace(/ \\ | +/g, ' ')
        .replace(/ +/g, ' ');

    expect(await text('findings')).toContain(
      'List: iislog requests logs --from 2024-03-02T06:10-08:00 --to 2024-03-02T06:30-08:00 --filter site=W3SVC1',
    );
    const errors = await text('errors');
    expect(errors).toMatch(/^230 errors in 7,253 requests. Server faults: 102 .*? 59 502.3 .api.checkout/);
    expect(errors).toMatch(/Scanners' probes: 10 .* add --filter failure=probe/);
    expect(errors).not.toContain('/.env');
    expect(await text('errors', { filter: parseFilter('failure=probe') })).toContain('/.env');
    expect(await text('slowest')).toContain('/reports/sales 50 4.3 s 2.6 s 7.2 s');
    expect(await text('totals')).toContain('bytes 85 MB');
    expect(await text('compare')).toMatch(/^It got worse/);

    const filter = parseFilter('status=502');
    expect(await text('requests', { filter })).toContain('Not shown: 17 more rows. To list them, add --all.');
    expect((await text('requests', { filter }, { showsAll: true })).match(/ 502.3 /g)).toHaveLength(59);
  }));
