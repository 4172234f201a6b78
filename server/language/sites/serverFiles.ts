import { readFileSync, statSync } from 'node:fs';
import { basename, dirname, sep } from 'node:path';
import { isWithin } from '../../../common/paths';
import type { Site } from '../../../common/protocol/editor';
import type { SiteNames } from '../../../common/siteNames';
import { readSiteNames } from '../../formats/server/configuration';
import { RECORD_HEAD_BYTES, detectRecordFormat } from '../../formats/server/detect';
import { DiskFile } from '../../sources/diskFile';
import { findSiteFolder, isNamedLikeConfiguration, isNamedLikeRecords } from '../../sources/fileNames';

/** An event log, a trace or a configuration. These lie outside a site's folder, but name the site or explain its failures. */
export interface ServerFile {
  file: string;
  kind: 'events' | 'trace' | 'configuration';
  names?: SiteNames;
}

/** A configuration says nothing about a folder that is not named after a site, except for HTTP.sys's own. */
const IIS_FOLDER = /^(W3SVC\d+|HTTPERR)$/;
const MAX_CONFIGURATION_BYTES = 16 * 1024 * 1024;

/** Looks only into files that have one of the usual names. Earlier configurations, which IIS keeps, are skipped. */
export function readServerFile(file: string): ServerFile | undefined {
  if (!(isNamedLikeRecords(file) || isNamedLikeConfiguration(file)) || /CFGHISTORY_/i.test(file)) return undefined;
  let opened: DiskFile | undefined;
  try {
    const stats = statSync(file);
    if (!stats.isFile()) return undefined;
    opened = new DiskFile(file, stats.size);
    const format = detectRecordFormat(opened.read(0, RECORD_HEAD_BYTES));
    if (format !== 'configuration') return format && { file, kind: format === 'trace' ? format : 'events' };
    return { file, kind: format, names: stats.size > MAX_CONFIGURATION_BYTES ? {} : readSiteNames(readFileSync(file)) };
  } catch {
    // Skip the file. A report on its folder will say that it cannot be read.
    return undefined;
  } finally {
    opened?.close();
  }
}

/** A file concerns only the sites in the closest folder that has any. App Service's event log always lies above its logs. */
function findServerFolder(file: string, logFolders: string[]): string {
  let folder = dirname(file);
  if (/^eventlog(\.prev)?\.xml$/i.test(basename(file))) return folder;
  while (dirname(folder) !== folder && !logFolders.some((logs) => isWithin(folder, logs))) folder = dirname(folder);
  return folder;
}

/** The files that share the most folders with a site, so that each server of several gets its own. */
function findNearest(folder: string, files: ServerFile[]): ServerFile[] {
  const own = [...folder.split(sep), ''];
  const depths = files.map(({ file }) => {
    const segments = dirname(file).split(sep);
    return own.findIndex((segment, index) => segment !== segments[index]);
  });
  const deepest = depths.reduce((max, depth) => Math.max(max, depth), 0);
  return files.filter((_, index) => depths[index] === deepest);
}

/** Gives each site its name, and adds the server's files to what its Overview reads. */
export function withServerFiles(sites: Site[], files: ServerFile[]): Site[] {
  const eventFolders = new Set(files.flatMap(({ file, kind }) => (kind === 'events' ? dirname(file) : [])));
  const logFolders = sites.flatMap(({ folder, isTelemetry }) =>
    isTelemetry || eventFolders.has(folder) ? [] : folder,
  );
  const servers = new Map(files.map(({ file }) => [file, findServerFolder(file, logFolders)]));
  return sites.map((site) => {
    if (site.isTelemetry) return site;
    const id = basename(site.folder).toUpperCase();
    const possible = files.filter(
      ({ file }) => (findSiteFolder(file) ?? id) === id && isWithin(servers.get(file) ?? file, site.folder),
    );
    const isOfIis = IIS_FOLDER.test(id);
    const nearest = [...(isOfIis ? ['configuration'] : []), 'events', 'trace'].flatMap((kind) =>
      findNearest(
        site.folder,
        possible.filter((one) => one.kind === kind),
      ),
    );
    const names = new Set(nearest.flatMap((one) => (one.names && Object.hasOwn(one.names, id) ? one.names[id] : [])));
    const outside = nearest.map(({ file }) => file).filter((file) => !isWithin(site.folder, file));
    return { ...site, paths: [...site.paths, ...outside.sort()], ...(names.size === 1 && { name: [...names][0] }) };
  });
}
