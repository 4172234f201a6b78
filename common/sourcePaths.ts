const toSegments = (path: string): string[] => path.toLowerCase().split(/[\\/]/).reverse();

function countCommonEnding(a: string[], b: string[]): number {
  const different = a.findIndex((segment, index) => segment !== b[index]);
  return different < 0 ? a.length : different;
}

/**
 * A stack names a source file by its path on the machine that built it. This returns the candidates whose paths end
 * most like that path. At least the file name must be the same.
 */
export function matchSourcePath<Candidate extends { path: string }>(
  logged: string,
  candidates: Candidate[],
): Candidate[] {
  const wanted = toSegments(logged);
  const lengths = candidates.map(({ path }) => countCommonEnding(wanted, toSegments(path)));
  const longest = lengths.reduce((max, length) => Math.max(max, length), 1);
  return candidates.filter((_, index) => lengths[index] === longest);
}
