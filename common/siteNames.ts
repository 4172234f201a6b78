/** The names that applicationHost.config gives to sites such as `W3SVC2`. */
export type SiteNames = Record<string, string>;

/** Returns a site's name, or its id if it has no known name. */
export function nameSite(names: SiteNames | undefined, site: string): string {
  const id = site.toUpperCase();
  return names && Object.hasOwn(names, id) ? names[id] : site;
}
