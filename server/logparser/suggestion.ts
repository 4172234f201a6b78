import { distance } from 'fastest-levenshtein';

/** A longer name is unlikely to be a typo, and is slow to compare. */
const MAX_LENGTH = 60;

/** Returns a sentence that suggests the closest known name, or an empty string if none is close. */
export function suggestion(name: string, known: string[]): string {
  if (name.length > MAX_LENGTH) return '';
  const [nearest] = known
    .map((candidate) => ({ candidate, steps: distance(name.toLowerCase(), candidate.toLowerCase()) }))
    .sort((a, b) => a.steps - b.steps);
  return nearest && nearest.steps <= Math.max(1, name.length / 4) ? ` Did you mean ${nearest.candidate}?` : '';
}
