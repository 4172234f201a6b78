import { extname } from 'node:path';

const SKIPPED_FOLDERS = new Set(['.git', '.hg', '.svn', 'node_modules']);

/** Never logs, though documents and source code may quote one. Named directly, they are still read. */
const SKIPPED_EXTENSIONS = new Set(
  `md markdown rst html htm css scss js mjs cjs jsx ts mts tsx map snap cs vb fs cshtml aspx asp java kt scala py rb php go rs
   c h cpp hpp ps1 psm1 sh cmd bat sql yml yaml toml ipynb xml config resx svg png jpg jpeg gif webp ico bmp mp3 mp4 mov ttf otf
   woff woff2 pdf doc docx xls xlsx pptx odt ods exe dll pdb so dylib node o a lib class jar war pyc whl nupkg vsix apk tgz parquet`
    .split(/\s+/)
    .map((extension) => `.${extension}`),
);

export const isSkippedFolder = (name: string): boolean => SKIPPED_FOLDERS.has(name);
export const isNeverLog = (name: string): boolean => SKIPPED_EXTENSIONS.has(extname(name).toLowerCase());

/** A workspace is full of other files; only those named like a log are worth a mention when they are none. */
export const isNamedLikeLog = (name: string): boolean => /\.(log([.-]\d[\d_-]*)?|blob)(\.gz)?$/i.test(name);

/** Downloads cost time and money, so a container's other content is not fetched just to look at it. */
export const isWorthFetching = (name: string): boolean =>
  /(\.(log|txt|json|jsonl|ndjson|blob|csv|tsv|gz|zip|\d+)|[._]log[._-][^/]*|(^|\/)[^./]*)$/i.test(name);

/** IIS keeps each site's logs in a folder such as `W3SVC1`. */
export function findSiteFolder(file: string): string | undefined {
  return /[\\/]((?:W3SVC|FTPSVC|MSFTPSVC)\d+)[\\/][^\\/]*$/i.exec(file)?.[1].toUpperCase();
}
