import { FORMATS } from '../formats';
import { linesAsUtf8 } from '../formats/encoding';
import { lineEnd } from '../formats/lines';
import { readNumber } from '../formats/text/entryValues';
import { ExcerptHeaders } from '../formats/text/excerptHeaders';
import { LineParser } from '../formats/text/parser';
import { withLog } from '../sources/logLines';
import { BARE_HEADER } from './linesFile';

/** The value of `#Date` depends on the time zone that the export was made with, so it is not compared. */
const withoutDates = (directives: string[]): string => directives.join('\n').replace(/(Date: ).*/g, '$1');

/**
 * Checks that a file with the first release's export mark, which has no checksum, holds nothing but an export.
 * It must have exactly the headers that an export of its entries would get. An appended log could pass that test, but
 * would hardly hold only errors. So a successful request fails the check, unless it is under the first header.
 */
export function isFirstReleaseExport(path: string): Promise<boolean> {
  return withLog({ name: path, path, positions: [] }, {}, async (stream, { state }) => {
    const parser = new LineParser({}, state);
    const headers = new ExcerptHeaders();
    let directives: string[] = [];
    let [line, entries, headerCount] = [0, 0, 0];
    for await (const block of stream.blocks()) {
      const bytes = linesAsUtf8(block.bytes);
      for (let start = 0, end; start < bytes.length; start = end + 1) {
        end = lineEnd(bytes, start);
        const kind = parser.parse(bytes, start, end, ++line);
        if (kind === 'directive') {
          if (line > 1) directives.push(bytes.toString('utf8', start, end).trimEnd());
          continue;
        }
        if (kind !== 'entry') return false;
        const expected = headers.before({ line, bytes: bytes.subarray(start, end), format: FORMATS.text, parser });
        if (withoutDates(directives) !== withoutDates(expected)) return false;
        if (expected.length > 0) headerCount++;
        if (readNumber(parser, 'sc_status') < 400 && (headerCount !== 1 || parser.layout?.syntax !== 'w3c'))
          return false;
        directives = [];
        entries++;
      }
    }
    return withoutDates(directives) === withoutDates(entries === 0 ? BARE_HEADER : []);
  });
}
