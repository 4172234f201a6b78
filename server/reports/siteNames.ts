import type { Catalog } from '../../common/protocol/catalog';

/** The sites whose name in applicationHost.config, in lower case, passes a test. */
export const findSitesNamed = ({ siteNames = {} }: Catalog, test: (name: string) => boolean): string[] =>
  Object.keys(siteNames).filter((site) => test(siteNames[site].toLowerCase()));

/** The value of the `site` column for what a user typed, which may be the site's name. */
export const findSiteId = (catalog: Catalog, typed: string): string =>
  findSitesNamed(catalog, (name) => name === typed.toLowerCase()).at(0) ?? typed;
