import { distance } from 'fastest-levenshtein';

/** Longer names are no slips of the pen, and slow to compare. */
const MAX_LENGTH = 60;

/** A sentence that offers the nearest of the known names, if one is near. */
export function suggestion(name: string, known: string[]): string {
  if (name.length > MAX_LENGTH) return '';
  const [nearest] = known
    .map((candidate) => ({ candidate, steps: distance(name.toLowerCase(), candidate.toLowerCase()) }))
    .sort((a, b) => a.steps - b.steps);
  return nearest && nearest.steps <= Math.max(1, name.length / 4) ? ` Did you mean ${nearest.candidate}?` : '';
}
