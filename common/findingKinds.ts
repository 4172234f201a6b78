/** The values of a finding's `kind`. */
export const FINDING_KINDS = [
  'outage',
  'error-burst',
  'failing',
  'latency-spike',
  'slowdown',
  'timeout',
  'always-slow',
  'cold-start',
  'traffic-surge',
  'password-guessing',
  'scan',
  'failed-start',
  'crash',
  'exception',
];
