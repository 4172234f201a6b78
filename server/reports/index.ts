import type { ReportName, ReportParams, ReportResult } from '../../common/protocol/reports';
import { newErrors, slower } from './compare';
import type { ReportContext } from './context';
import { histogram, values } from './distribution';
import { errors } from './errors';
import { findings } from './findings/findings';
import { latency } from './latency';
import { locations } from './locations';
import { totals, traffic } from './overview';
import { problems } from './problems';
import { places, requests } from './requests';
import { sessions } from './sessions';
import { slowest } from './slowest';
import { summary } from './summary';

export const REPORTS: {
  [Name in ReportName]: (context: ReportContext, params: ReportParams<Name>) => Promise<ReportResult<Name>>;
} = {
  summary,
  totals,
  traffic,
  findings,
  errors,
  slowest,
  latency,
  histogram,
  values,
  sessions,
  requests,
  places,
  locations,
  slower,
  newErrors,
  problems,
};
