import { poissonEvidence } from '../../../common/statistics';

/** A run of buckets, `to` excluded, in which more was seen than expected. */
export interface Window {
  from: number;
  to: number;
  observed: number;
  expected: number;
  /** The log-likelihood ratio against the baseline, divided by the series' dispersion. */
  evidence: number;
}

export interface Counts {
  observed: number[];
  expected: number[];
  /** How many times noisier than independent requests the series usually is. Visits come in clumps. */
  dispersion: number;
}

export interface Thresholds {
  evidence: number;
  ratio: number;
  excess: number;
}

const RATIOS = [2, 3, 5, 10, 30, 100];
/** Enough for something that happens every night of a year. */
const MAX_WINDOWS = 400;
/** The evidence that a part of a window was normal, from which the window is two incidents. */
const SPLIT_EVIDENCE = 12;

interface Run {
  from: number;
  to: number;
  score: number;
}

/** The consecutive places whose scores add up to most. */
export function bestRun(from: number, to: number, scoreAt: (at: number) => number): Run {
  let best = { from, to: from, score: 0 };
  for (let at = from, start = from, score = 0; at < to; at++) {
    score += scoreAt(at);
    if (score <= 0) {
      start = at + 1;
      score = 0;
    } else if (score > best.score) best = { from: start, to: at + 1, score };
  }
  return best;
}

/** The parts of a series that stand out from its baseline, in order. */
export function findWindows(series: Counts, thresholds: Thresholds): Window[] {
  const { observed, expected, dispersion } = series;
  const measure = (from: number, to: number): Window => {
    const window = { from, to, observed: 0, expected: 0, evidence: 0 };
    for (let at = from; at < to; at++) {
      window.observed += observed[at];
      window.expected += expected[at];
    }
    if (window.observed > window.expected)
      window.evidence = poissonEvidence(window.observed, window.expected) / dispersion;
    return window;
  };
  /** The run that speaks most for (sign 1) or against (sign -1) a rate `ratio` times the baseline. */
  const runFor = (from: number, to: number, ratio: number, sign: 1 | -1): Run => {
    const gain = Math.log(ratio);
    return bestRun(from, to, (at) => sign * (observed[at] * gain - (ratio - 1) * expected[at]));
  };

  const windows: Window[] = [];
  const pending: [number, number][] = [[0, observed.length]];
  for (let range = pending.pop(); range && windows.length < MAX_WINDOWS; range = pending.pop()) {
    const [from, to] = range;
    const fit = (ratio: number): Window => {
      const run = runFor(from, to, ratio, 1);
      return measure(run.from, run.to);
    };
    let window = RATIOS.map(fit).reduce((a, b) => (b.evidence > a.evidence ? b : a));
    if (window.evidence < thresholds.evidence) continue;
    window = fit(window.observed / window.expected);
    const ratio = window.observed / window.expected;
    const gap = runFor(window.from, window.to, ratio, -1);
    const inGap = measure(gap.from, gap.to);
    const isNormal = inGap.observed < inGap.expected * Math.sqrt(ratio);
    if (gap.score / dispersion >= SPLIT_EVIDENCE && isNormal) {
      pending.push([from, gap.from], [gap.to, to]);
      continue;
    }
    if (ratio >= thresholds.ratio && window.observed - window.expected >= thresholds.excess) windows.push(window);
    pending.push([from, window.from], [window.to, to]);
  }
  return windows.sort((a, b) => a.from - b.from);
}
