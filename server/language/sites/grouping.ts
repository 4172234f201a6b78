import { dirname, join, relative, sep } from 'node:path';
import type { Site } from '../../../common/protocol/editor';
import type { FoundLog } from './sampling';

/** Folders that only hold a date: `2024-03-02/12`, `2024/03/02`, or Azure's `y=2024/m=03/…` with its resource id. */
const DATE_FOLDERS = /(\/resourceId=\/.*)?\/([a-z]+=)?(19|20)\d\d([-_.]?\d\d){0,2}(\/([a-z]+=)?\d[\d-]*)*$/i;
/** An export of telemetry has such a folder for each kind of record. */
const KIND_FOLDER =
  /\/(Availability|Event|Exceptions|Messages|Metrics|PageViews|PageViewPerformance|PerformanceCounters|RemoteDependency|Requests|(insights-logs|am)-app\w+)$/i;

/** Groups logs, one from each folder, into sites. A site never lies above its workspace folder. */
export function groupIntoSites(logs: FoundLog[], findRoot: (path: string) => string): Site[] {
  const sites = new Map<string, Site>();
  for (const { file, source } of logs) {
    const root = findRoot(file);
    const undated = `/${relative(root, dirname(file)).replaceAll(sep, '/')}`.replace(DATE_FOLDERS, '');
    const isTelemetry = source !== 'logs';
    const folder = join(root, `.${isTelemetry ? undated.replace(KIND_FOLDER, '') : undated}`, '.');
    const site = sites.get(folder) ?? { folder, paths: [], isTelemetry };
    site.paths = [...new Set([...site.paths, join(root, `.${undated}`, '.')])].sort();
    site.isTelemetry &&= isTelemetry;
    sites.set(folder, site);
  }
  return [...sites.values()];
}
