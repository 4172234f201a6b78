import { expect } from 'vitest';
import { parseFilter } from '../../common/filterSyntax';
import { type Filter, narrowed } from '../../common/protocol/filter';
import { formatCount } from '../../common/units';
import type { Analysis } from '../../server/analysis/analysis';
import { EVERYTHING, analyseFiles } from './engine';
import type { Contents } from './workspace';

/** The findings, after holding that each can be recounted by its filter and that a click lists the same requests. */
export async function recountedFindings(analysis: Analysis, filter: Filter = EVERYTHING) {
  const result = await analysis.report('findings', { filter });
  const count = async (own: Filter) => (await analysis.report('summary', { filter: own })).rows[0].requests;
  const bySql = await analysis.use({}, (context) => context.rows<{ count: number }>(result.sql));
  expect(bySql.slice(1).map((row) => row.count)).toEqual(result.rows.flatMap((row) => row.count ?? []));
  for (const finding of result.rows) {
    const { start, end, message, conditions, period } = finding;
    const listed = await count(narrowed(filter, conditions, period));
    if (finding.isFromEvents) {
      expect([finding.count, finding.records.length > 0], message).toEqual([null, true]);
      continue;
    }
    if (finding.count === null) {
      expect([finding.kind, listed > 0, finding.why], message).toEqual(['outage', true, expect.any(String)]);
      continue;
    }
    const typed = finding.filter === '' ? [] : parseFilter(finding.filter);
    const recounted = await count({ source: filter.source, from: start, to: end, conditions: typed });
    expect([recounted, listed], message).toEqual([finding.count, finding.count]);
    expect(finding.detail).toMatch(new RegExp(`(?<![\\d,.])${formatCount(finding.count)}(?![\\d]|,\\d)`));
  }
  return result;
}

export const findingsIn = (files: Contents, filter?: Filter) =>
  analyseFiles(files, async (analysis) => (await recountedFindings(analysis, filter)).rows);
