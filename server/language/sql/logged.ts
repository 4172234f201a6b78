import type { Analysis } from '../../analysis/analysis';

/** The columns of `requests` that the logs fill: those of web server logs, else of the first source. */
export const loggedIn = (analysis: Analysis): Promise<string[]> =>
  analysis.use({}, async ({ catalog }) => catalog.logged.logs ?? Object.values(catalog.logged)[0] ?? []);
