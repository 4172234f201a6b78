import { Failure } from '../../../common/failure';
import type { Work } from '../../../common/protocol/catalog';
import type { Excerpt } from '../../../common/protocol/editor';
import type { Filter } from '../../../common/protocol/filter';
import { counted, formatCount } from '../../../common/units';
import type { Analysis } from '../../analysis/analysis';
import { FORMATS } from '../../formats';
import type { ParserState } from '../../formats/text/header';
import type { FoundLine } from '../../sources/logLines';
import type { ViewOrigin } from '../document/logDocument';
import { hasDates } from '../entries';
import { pickDateOrder, headerAbove } from './pagedLog';
import { ShownLines } from './shownLines';

const MAX_REQUESTS = 10_000;

interface PickedLine {
  /** There are several if a value contains line breaks. */
  lines: string[];
  header: string[];
  /** Equal for lines that can share one header. */
  headerKey: string;
}

/** Collects the lines of the filtered requests in time order, each under the header that it needs. */
export async function readExcerpt(
  analysis: Analysis,
  filter: Filter,
  work: Work,
): Promise<{ excerpt: Excerpt; origin: ViewOrigin }> {
  // Load again, because a log may have been rewritten since its line numbers were read.
  await analysis.load(work);
  const { rows, total } = await analysis.report('places', { filter, limit: MAX_REQUESTS }, work);
  if (rows.length === 0) throw new Failure('No request matches, so there are no lines to show.');
  const wanted = new Map<string, Set<number>>();
  for (const { file, line } of rows) wanted.set(file, (wanted.get(file) ?? new Set<number>()).add(line));
  const files = [...wanted.keys()];
  const indexes = new Map(files.map((file, index) => [file, index]));

  const shown = new ShownLines(analysis.settings.read);
  const picked = new Map<string, PickedLine>();
  let format = FORMATS.text;
  let state: ParserState | undefined;
  for (const [index, [file, lines]] of [...wanted].entries()) {
    work.progress?.({ message: `Reading file ${index + 1} of ${files.length}`, fraction: index / files.length });
    const pick = (found: FoundLine): void => {
      // If there are several formats, prefer one that the editor can parse.
      if (found.parser || !state) format = found.format;
      if (found.parser && state?.dayFirst === undefined) state = pickDateOrder(found.parser.snapshot());
      picked.set(`${index} ${found.line}`, {
        lines: shown.toLines(found.entryBytes ?? found.bytes),
        ...buildHeader(found),
      });
    };
    await analysis.backend.visitLines(
      file,
      [...lines].sort((a, b) => a - b),
      pick,
      work.signal,
    );
  }

  const requests = `${total > rows.length ? `The first ${formatCount(rows.length)} of ` : ''}${counted(total, 'request')}`;
  const lines = format.remark
    ? [format.remark(`${requests} from ${counted(files.length, 'file')}, in time order`)]
    : [];
  const origins: Excerpt['origins'] = lines.map(() => null);
  let headerKey = '';
  for (const { file, line } of rows) {
    const index = indexes.get(file) as number;
    const found = picked.get(`${index} ${line}`);
    // One line of telemetry can hold several requests.
    if (!found || !picked.delete(`${index} ${line}`)) continue;
    const header = found.headerKey === headerKey || found.header.length === 0 ? [] : found.header;
    if (header.length > 0) headerKey = found.headerKey;
    lines.push(...header.map((directive) => shown.toText(Buffer.from(directive))), ...found.lines);
    origins.push(...header.map(() => null), ...found.lines.map((_, below): [number, number] => [index, line + below]));
  }
  const text = `${lines.join('\n')}\n`;
  return {
    excerpt: { text, language: format.language, files, origins, shown: rows.length, total, shortened: shown.shortened },
    origin: { state: state ?? {} },
  };
}

/** Files are read one by one and merged later, so each line keeps its whole header until its neighbours are known. */
function buildHeader(found: FoundLine): Omit<PickedLine, 'lines'> {
  const header = headerAbove(found);
  // Without a date column, lines take their date from the header, so a header is shared only within its hour.
  const headerKey = header
    .join('\n')
    .replace(/^(#(?:Start-)?Date: )(.{13}).*$/m, hasDates(found.parser?.layout) ? '$1' : '$1$2');
  return { header, headerKey };
}
