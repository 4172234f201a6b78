import { baseName, lastSegments } from '../../common/fileNames';
import type { Place } from '../../common/protocol/reports';
import type { View } from './views';

const MAX_NAME_LENGTH = 28;

/** Returns a function that labels a view's line with its original position. All labels have the same width. */
export function placeLabeller(view: View): (place: Place | undefined) => string {
  if (view.kind === 'page') return (place) => String(place?.line ?? '').padStart(String(view.last).length);
  const names = shortNames(view.files);
  const nameWidth = Math.max(...[...names.values()].map((name) => name.length));
  const lineWidth = String(view.origins.reduce((most, origin) => Math.max(most, origin?.[1] ?? 0), 0)).length;
  return (place) =>
    (place ? `${names.get(place.file)}:${String(place.line).padEnd(lineWidth)}` : '').padStart(
      nameWidth + 1 + lineWidth,
    );
}

/** Includes the folder if file names repeat, as they do between sites. */
function shortNames(files: string[]): Map<string, string> {
  const repeats = new Set(files.map(baseName)).size < files.length;
  return new Map(
    files.map((file) => {
      const name = lastSegments(file, repeats ? 2 : 1);
      return [file, name.length > MAX_NAME_LENGTH ? `…${name.slice(1 - MAX_NAME_LENGTH)}` : name];
    }),
  );
}
