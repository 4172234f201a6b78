/** The version in package.json, put in by the build. */
declare const IISLOG_VERSION: string;
