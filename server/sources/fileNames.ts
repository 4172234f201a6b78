import { extname } from 'node:path';

const SKIPPED_FOLDERS = new Set(['.git', '.hg', '.svn', 'node_modules']);

/** These files are never logs, though they may quote one. They are still read if they are named directly. */
const SKIPPED_EXTENSIONS = new Set(
  `md markdown rst html htm css scss js mjs cjs jsx ts mts tsx map snap cs vb fs cshtml aspx asp java kt scala py rb php go rs
   c h cpp hpp ps1 psm1 sh cmd bat sql yml yaml toml ipynb xml config resx svg png jpg jpeg gif webp ico bmp mp3 mp4 mov ttf otf
   woff woff2 pdf doc docx xls xlsx pptx odt ods exe dll pdb so dylib node o a lib class jar war pyc whl nupkg vsix apk tgz parquet`
    .split(/\s+/)
    .map((extension) => `.${extension}`),
);

export const isSkippedFolder = (name: string): boolean => SKIPPED_FOLDERS.has(name);
export const isNeverLog = (name: string): boolean => SKIPPED_EXTENSIONS.has(extname(name).toLowerCase());

/** These are opened only for a quick look, in case they are an event log, a trace or a server's configuration. */
export const mayHoldRecords = (name: string): boolean => /\.(xml|config)$/i.test(name);

/** The usual names of event logs and traces, for where a look at the content is not free. */
export const isNamedLikeRecords = (name: string): boolean =>
  /(\.evtx|(^|[\\/])(fr\d+|application|system|[^\\/]*events?(log)?([^\\/a-z][^\\/]*)?)\.xml)$/i.test(name);

export const isNamedLikeConfiguration = (name: string): boolean => /applicationHost[^\\/]*\.config/i.test(name);

/** A workspace has many other files, so one that is not a log is mentioned only if it is named like one. */
export const isNamedLikeLog = (name: string): boolean => /\.(log([.-]\d[\d_-]*)?|blob|evtx)(\.gz)?$/i.test(name);

/** Downloads cost time and money, so a container's other content is not fetched just to look at it. */
export const isWorthFetching = (name: string): boolean =>
  isNamedLikeRecords(name) ||
  isNamedLikeConfiguration(name) ||
  /(\.(log|txt|json|jsonl|ndjson|blob|csv|tsv|gz|zip|\d+)|[._]log[._-][^/]*|(^|\/)[^./]*)$/i.test(name);

/** IIS keeps each site's logs in a folder such as `W3SVC1`. The nearest one counts, and so does an archive of that name. */
export function findSiteFolder(file: string): string | undefined {
  return /^(?:.*[\\/])?((?:W3SVC|FTPSVC|MSFTPSVC)\d+)(?:\.zip!)?[\\/]/is.exec(file)?.[1].toUpperCase();
}
