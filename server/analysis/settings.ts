import { Failure } from '../../common/failure';
import { DEFAULT_GAP_MINUTES, type Settings } from '../../common/protocol/analysis';
import { DEFAULT_CACHE_MB, defaultCacheRoot } from '../cache/cacheFolder';
import type { ReadOptions } from '../formats/options';
import type { StoreSettings } from '../ingest/load';
import type { Threading } from '../ingest/threads/schedule';

export interface EngineSettings extends StoreSettings {
  gapMs: number;
}

function checkChoice<T extends string>(value: string | undefined, choices: readonly T[], what: string): T | undefined {
  if (!value || value === 'auto') return undefined;
  if ((choices as readonly string[]).includes(value)) return value as T;
  throw new Failure(`The ${what} must be auto, ${choices.join(' or ')}, not "${value}".`);
}

/** Checks the settings that say how logs are read. The libraries that know zones and code pages load only if needed. */
export async function parseReadOptions(settings: Settings): Promise<ReadOptions> {
  const localTimeZone = settings.localTimeZone || undefined;
  if (localTimeZone && !(await import('../formats/zone')).isTimeZone(localTimeZone)) {
    throw new Failure(`"${localTimeZone}" is not a time zone. Write it like Europe/Berlin or UTC-5.`);
  }
  // The default is left unset, so that the editor and the command line share cached rows.
  const codePage = settings.codePage && settings.codePage !== 'windows-1252' ? settings.codePage : undefined;
  if (codePage && !(await import('../formats/encoding')).isCodePage(codePage)) {
    throw new Failure(`"${codePage}" is not a known code page. Write it like windows-1251 or shift_jis.`);
  }
  const logFormat = settings.logFormat?.trim() || undefined;
  if (logFormat) (await import('../formats/text/logFormat')).parseLogFormat(logFormat);
  return {
    timeTakenUnit: checkChoice(settings.timeTakenUnit, ['s', 'ms', 'us'], 'unit of time-taken'),
    localTimeZone,
    dateOrder: checkChoice(settings.dateOrder, ['mdy', 'dmy'], 'date order'),
    codePage,
    logFormat,
  };
}

export async function parseEngineSettings(settings: Settings, threading: Threading): Promise<EngineSettings> {
  const maxSizeMB = settings.cache?.maxSizeMB ?? Number(process.env.IISLOG_CACHE_MAX_MB || DEFAULT_CACHE_MB);
  if (!(maxSizeMB >= 0))
    throw new Failure('The size of the cache (IISLOG_CACHE_MAX_MB) must be a number of megabytes.');
  const gapMinutes = settings.sessions?.gapMinutes ?? DEFAULT_GAP_MINUTES;
  if (!(gapMinutes > 0)) throw new Failure('The session gap must be more than 0 minutes.');
  return {
    read: await parseReadOptions(settings),
    cacheRoot: defaultCacheRoot(),
    maxCacheBytes: maxSizeMB * 1024 * 1024,
    gapMs: Math.round(gapMinutes * 60_000),
    countCopies: settings.countCopies === true,
    threading,
  };
}
