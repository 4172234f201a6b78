import type { Kind } from '../kind';
import { alwaysSlow } from './alwaysSlow';
import { brokenConfiguration } from './brokenConfiguration';
import { brokenLink } from './brokenLink';
import { coldStart } from './coldStart';
import { crash } from './crash';
import { faultBurst, refusalBurst } from './errorBurst';
import { exposedFile } from './exposedFile';
import { failedStart } from './failedStart';
import { failing } from './failing';
import { failingSite } from './failingSite';
import { hiddenError } from './hiddenError';
import { latencySpike } from './latencySpike';
import { loggedException } from './loggedException';
import { outage } from './outage';
import { passwordGuessing } from './passwordGuessing';
import { rejectedByHttpSys } from './rejectedByHttpSys';
import { scan } from './scan';
import { slowPeriod, slowdown } from './slowdown';
import { timeout } from './timeout';
import { trafficSurge } from './trafficSurge';

/** Every kind of finding. */
export const KINDS: Kind[] = [
  outage,
  faultBurst,
  refusalBurst,
  failing,
  failingSite,
  brokenConfiguration,
  brokenLink,
  hiddenError,
  rejectedByHttpSys,
  latencySpike,
  slowdown,
  slowPeriod,
  timeout,
  alwaysSlow,
  coldStart,
  trafficSurge,
  passwordGuessing,
  exposedFile,
  scan,
  failedStart,
  crash,
  loggedException,
];
