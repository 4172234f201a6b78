import type { Abilities } from '../backend';

/** What has been ported to Spark. Anything that is not listed here is refused by name, so it needs no port. */
export const SPARK_ABILITIES = {
  formats: ['text', 'telemetry'],
  tables: [],
  reports: [
    'summary',
    'totals',
    'traffic',
    'findings',
    'errors',
    'slowest',
    'latency',
    'histogram',
    'heatMap',
    'values',
    'top',
    'restarts',
    'sessions',
    'requests',
    'places',
    'position',
    'entry',
    'entrySession',
    'record',
    'operation',
    'locations',
    'slower',
    'newErrors',
    'problems',
  ],
} as const satisfies Abilities;
