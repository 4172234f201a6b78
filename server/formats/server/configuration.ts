import type { NewRow } from '../../../common/protocol/tables';
import type { RecordRows } from '../records';
import { type XmlElement, childNamed, childrenNamed } from './xml';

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
