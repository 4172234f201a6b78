import type { Analysis } from '../../analysis/analysis';

/** Lists the columns of `requests` that web server logs fill or, without such logs, that the first source fills. */
export const loggedIn = (analysis: Analysis): Promise<string[]> =>
  analysis.use({}, async ({ catalog }) => catalog.logged.logs ?? Object.values(catalog.logged)[0] ?? []);
