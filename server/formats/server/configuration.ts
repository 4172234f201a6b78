import type { NewRow } from '../../../common/protocol/tables';
import type { SiteNames } from '../../../common/siteNames';
import { detectWideEncoding, linesAsUtf8, wideToUtf8 } from '../encoding';
import type { RecordRows } from '../records';
import { detectRecordFormat } from './detect';
import { type XmlElement, childNamed, childrenNamed, parseXml } from './xml';

const DEFAULT_POOL = 'DefaultAppPool';

const findDefaultPool = (parent: XmlElement | undefined): string | undefined =>
  childNamed(parent, 'applicationDefaults')?.attributes.applicationPool;

/** applicationHost.config can hold passwords, so only the attributes that are named here are ever taken from it. */
export function configurationToRows(configuration: XmlElement): RecordRows {
  const section = childNamed(childNamed(configuration, 'system.applicationHost'), 'sites');
  const sites: (NewRow<'sites'> & { line: number })[] = [];
  const allApplications: NewRow<'site_applications'>[] = [];
  for (const element of childrenNamed(section, 'site')) {
    if (!/^\d+$/.test(element.attributes.id ?? '')) continue;
    const site = `W3SVC${element.attributes.id}`;
    const defaultPool = findDefaultPool(element) ?? findDefaultPool(section) ?? DEFAULT_POOL;
    const applications = childrenNamed(element, 'application').map((application) => ({
      site,
      path: application.attributes.path,
      app_pool: application.attributes.applicationPool ?? defaultPool,
      physical_path: childrenNamed(application, 'virtualDirectory').find(isRoot)?.attributes.physicalPath,
      line: application.line,
    }));
    const bindings = childrenNamed(childNamed(element, 'bindings'), 'binding').map(
      ({ attributes }) => `${attributes.protocol}/${attributes.bindingInformation}`,
    );
    const app_pool = applications.find(({ path }) => path === '/')?.app_pool;
    sites.push({ site, name: element.attributes.name, app_pool, bindings: bindings.join(','), line: element.line });
    allApplications.push(...applications);
  }
  return { sites, site_applications: allApplications };
}

const isRoot = ({ attributes }: XmlElement): boolean => attributes.path === '/';

function parseConfiguration(bytes: Buffer): ReturnType<typeof parseXml> {
  const encoding = detectWideEncoding(bytes);
  return parseXml(linesAsUtf8(encoding ? wideToUtf8(encoding)(bytes) : bytes).toString());
}

/** Reads just the names of the sites, for where no tables are loaded. */
export function readSiteNames(bytes: Buffer): SiteNames {
  const { root } = parseConfiguration(bytes);
  const sites = (root && configurationToRows(root).sites) ?? [];
  return Object.fromEntries(sites.flatMap(({ site, name }) => (site && name ? [[site, name]] : [])));
}

/** All that `configurationToRows` reads: the attributes of each element. */
const NEEDED = new Map(
  Object.entries({
    configuration: [],
    'system.applicationHost': [],
    sites: [],
    site: ['id', 'name'],
    applicationDefaults: ['applicationPool'],
    application: ['path', 'applicationPool'],
    virtualDirectory: ['path', 'physicalPath'],
    bindings: [],
    binding: ['protocol', 'bindingInformation'],
  }),
);

/**
 * A configuration with only what is read from it, on the same lines. A download is reduced like this before it is
 * stored in the cache. Any other content becomes empty.
 */
export function reduceConfiguration(bytes: Buffer): Buffer {
  if (detectRecordFormat(bytes) !== 'configuration') return Buffer.alloc(0);
  const { root, isWhole } = parseConfiguration(bytes);
  const escape = (value: string): string => value.replace(/[&<"\n]/g, (char) => `&#${char.charCodeAt(0)};`);
  let line = 1;
  const write = ({ name, attributes, children, line: own }: XmlElement): string => {
    const needed = NEEDED.get(name);
    if (!needed) return '';
    const breaks = '\n'.repeat(own - line);
    line = own;
    const kept = needed.map((key) => (attributes[key] === undefined ? '' : ` ${key}="${escape(attributes[key])}"`));
    return `${breaks}<${name}${kept.join('')}>${children.map(write).join('')}</${name}>`;
  };
  // A file that was not sound stays so, for the reader to report.
  return Buffer.from((root ? write(root) : '') + (isWhole ? '' : '<'));
}
