import { Failure } from '../../common/failure';
import { REPORTS } from '../../common/protocol/declarations';
import type { Filter } from '../../common/protocol/filter';
import type { ReportArguments, ReportName, ReportParams, ReportResult } from '../../common/protocol/reports';
import type { Declaration, Parameter } from '../../common/protocol/vocabulary';
import { change } from './change';
import { newErrors, slower } from './compare';
import { wholeNumber } from './context';
import { coveredPeriod } from './coveredPeriod';
import { histogram, values } from './distribution';
import { entry, entrySession } from './entry';
import { errors } from './errors';
import { entryEvidence } from './events/entryEvidence';
import { events, eventsOfGroup } from './events/groups';
import { eventMarks } from './events/marks';
import { traceSteps, traces } from './events/traces';
import { event } from './events/wholeEvent';
import { findings } from './findings';
import { inFlight } from './inFlight';
import { heatMap, latency } from './latency';
import { locations } from './locations';
import { operation } from './operation';
import { totals } from './overview';
import { problems } from './problems';
import { type TelemetryContext, record } from './record';
import { places, position, requests } from './requests';
import { restarts } from './restarts';
import { sessions } from './sessions';
import { slowest } from './slowest';
import { summary } from './summary';
import { futileTests } from './textSearch';
import { top } from './top';
import { traffic } from './traffic';

type Implementations = {
  [Name in ReportName]: (context: TelemetryContext, params: ReportArguments<Name>) => Promise<ReportResult<Name>>;
};

const IMPLEMENTATIONS: Implementations = {
  summary,
  coveredPeriod,
  totals,
  traffic,
  findings,
  errors,
  slowest,
  latency,
  histogram,
  heatMap,
  inFlight,
  values,
  top,
  restarts,
  sessions,
  requests,
  places,
  position,
  entry,
  entrySession,
  record,
  operation,
  locations,
  slower,
  newErrors,
  change,
  problems,
  events,
  eventsOfGroup,
  event,
  traces,
  traceSteps,
  eventMarks,
  entryEvidence,
};

/** Checks the parameters against the report's declaration, fills in its defaults, and runs it. */
export async function runReport<Name extends ReportName>(
  context: TelemetryContext,
  name: Name,
  params: ReportParams<Name>,
): Promise<ReportResult<Name>> {
  const { parameters }: Declaration = REPORTS[name];
  const complete = Object.entries(parameters).map(([key, parameter]) => [
    key,
    checked(key, parameter, (params as Record<string, unknown>)[key] ?? parameter.default),
  ]);
  const searching = { ...context, futile: await futileTests(context, (params as { filter?: Filter }).filter) };
  return IMPLEMENTATIONS[name](searching, Object.fromEntries(complete) as ReportArguments<Name>);
}

function checked(name: string, parameter: Parameter, value: unknown): unknown {
  const { kind, choices } = parameter;
  if (value === undefined) {
    if (parameter.optional) return value;
    throw new Failure(`The report needs ${name}: ${parameter.description}.`);
  }
  if (choices && !choices.includes(value as string)) throw new Failure(`${name} must be one of ${choices.join(', ')}.`);
  return kind === 'count' || kind === 'length' ? wholeNumber(value as number, name) : value;
}
