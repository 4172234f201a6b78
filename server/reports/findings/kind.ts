import type { CitedRecord, FindingCategory } from '../../../common/protocol/declarations';
import type { Condition, Filter } from '../../../common/protocol/filter';
import type { Occurrence } from '../events/history';
import type { Baselines, Site } from './baselines';
import type { Span } from './spans';

/**
 * A kind of finding. The pipeline calls its methods in the order in which they stand here. `Facts` is what its
 * detector saw in the aggregates, and `Evidence` is what it then read from the requests.
 */
export interface Kind<Facts = unknown, Evidence = unknown> {
  /** The `kind` of its rows. Several kinds may share one. */
  id: string;
  title: string;
  category: FindingCategory;
  /** It reports what the event log says, and has no requests to count. */
  isFromEvents?: true;
  /** Reads only aggregates. */
  detect(baselines: Baselines): Promise<Detected<Facts>[]>;
  /** Whether another anomaly of the same site is just another view of this one. */
  absorbs?(own: Anomaly<Facts>, other: Anomaly): boolean;
  /** Says which requests the finding is about. Undefined if they do not confirm the anomaly. */
  select(baselines: Baselines, problem: Problem<Facts>): Promise<Selection<Evidence> | undefined>;
  /** How much it cost the site's users; see `harm.ts`. With 0, there is no finding. */
  harm(finding: Measured<Facts, Evidence>): number;
  explain(baselines: Baselines, finding: Measured<Facts, Evidence>): Promise<Explanation>;
  /** What happened, with the count. It starts in lower case and has no full stop, as it follows the period. */
  describe(finding: Measured<Facts, Evidence>): string;
}

/** Something that stands out in the aggregates. */
export interface Detected<Facts = unknown> extends Span {
  site: Site;
  /** Left out where it concerns the whole site. */
  route?: string;
  /** An estimate, which decides what is measured first and which of several anomalies leads. */
  harm: number;
  /** How many requests went wrong, and the minutes that they ended in, where the detector knows. */
  hits?: number;
  minutes?: Span[];
  /** How many times longer than their baseline they took. */
  slowness?: number;
  /** Anomalies of one kind, site and route with the same signature are the same thing happening again. */
  signature?: string;
  /** It is present all the time, so whatever else happens in its period is no part of it. */
  isStanding?: boolean;
  /** Although it is standing, it began at some time, which the charts mark. */
  isDated?: boolean;
  /** It is mentioned beside another anomaly, but is no finding by itself. */
  isMinor?: boolean;
  facts: Facts;
}

export interface Anomaly<Facts = unknown> extends Detected<Facts> {
  kind: Kind;
}

/** Anomalies that are one problem, and will be one finding. */
export interface Problem<Facts = unknown> extends Span {
  kind: Kind;
  site: Site;
  /** Those of its own kind, the most harmful first. */
  anomalies: Anomaly<Facts>[];
  /** What else went wrong in the same minutes. */
  related: Problem[];
  /** The anomalies that it stands for without naming them. */
  absorbed: Anomaly[];
  /** Each time that it happened, in order. */
  episodes: Span[];
  recurrence?: Recurrence;
  harm: number;
}

/** Every anomaly that a problem stands for. */
export const listAnomalies = ({ anomalies, absorbed, related }: Problem): Anomaly[] => [
  ...anomalies,
  ...absorbed,
  ...related.flatMap(listAnomalies),
];

export interface Recurrence {
  /** How often it happened, such as "5 times, every day at about 02:00 UTC". */
  text: string;
  isScheduled: boolean;
  /** Narrow the problem's period to the times when it happened. */
  conditions: Condition[];
}

/** A filter field, and the values that best explain a problem. */
export interface Cause {
  field: string;
  values: string[];
}

export interface Selection<Evidence = unknown> {
  cause?: Cause;
  /** The requests that it could have hit, beside site and period. */
  scope: Condition[];
  /** Of those, the ones that it did hit. */
  symptom: Condition[];
  /** Set if the finding's period differs from the problem's. */
  period?: Span;
  evidence: Evidence;
}

/** What the finding's own filter selects. */
export interface Counts {
  count: number;
  /** The requests in the scope, hit or not. Handshakes are left out, as each only comes before another request. */
  total: number;
  clients: number;
  /** Clients with different agents count separately, since many people can share a proxy's address. */
  visitors: number;
  /** The visitors that are not bots, monitors or scanners. */
  people: number;
  /** The client, if there is only one. */
  client: string | null;
  static_files: number;
  p50_ms: number | null;
}

export interface Measured<Facts = unknown, Evidence = unknown> extends Span, Counts {
  problem: Problem<Facts>;
  cause?: Cause;
  /** The finding's own conditions, and the user's filter narrowed by them and by the period. */
  conditions: Condition[];
  filter: Filter;
  evidence: Evidence;
  /** When it began, which may be before the user's period. */
  beganMs: number;
  /** Whether it lasted until the logs end. */
  isOngoing: boolean;
}

/** A sentence that explains a code in general, and what is left of it once the actual reason is known. */
export interface Meaning {
  full: string;
  brief: string;
}

export interface Explanation {
  /** Evidence, in whole sentences. */
  why: (string | Meaning | false | undefined)[];
  advice?: string;
  /** Where a silence has no lines of its own: the period whose lines are shown in their place. */
  linesAround?: Span;
  /** The requests in which the fault arose, if they are not the ones that the finding counts. */
  origin?: Filter;
  /** The events and traces that `why` quotes. */
  records?: CitedRecord[];
  /** The occurrences and the keys of exceptions that it accounts for, so that they are not reported twice. */
  explained?: (Occurrence | string)[];
}

export interface Finding extends Measured, Explanation {
  harm: number;
  related: Finding[];
}
