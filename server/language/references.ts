import { sep } from 'node:path';
import { type Location, MessageType, type Position, ShowMessageNotification } from 'vscode-languageserver/node';
import { URI } from 'vscode-uri';
import type { Work } from '../../common/protocol/catalog';
import { type DocumentLine, LOCATE_REQUEST, type PlacesToLocate } from '../../common/protocol/editor';
import { equals } from '../../common/protocol/filter';
import { formatCount } from '../../common/units';
import { findColumn, readText } from '../formats/text/entryValues';
import { forwardingColumns } from '../formats/forwarding';
import type { LogDocument } from './document/logDocument';
import type { ParsedLine } from './document/parsedLine';
import { readResource } from './entries';
import { toRange } from './ranges';
import type { ServerContext } from './serverContext';

/** Applies once to the open document and once to the other logs. The editor's list gets slow above this. */
const MAX_REFERENCES = 5000;
const SEARCHABLE = ['c_ip', 's_ip', 'cs_uri_stem', 'cs_username', 'cs_referer', 'cs_host'];

interface Wanted {
  column: string;
  value: string;
}

interface Found {
  locations: Location[];
  total: number;
}

/** Finds lines with the same address, URL or user, in the open document and in the workspace's logs. */
export async function references(
  context: ServerContext,
  document: LogDocument,
  { line, character }: Position,
  work: Work,
): Promise<Location[]> {
  const wanted = await document.at(line, (parsed) => wantedAt(parsed, character));
  if (!wanted) return [];
  const showMessage = (type: MessageType, message: string): void =>
    void context.connection.sendNotification(ShowMessageNotification.type, { type, message: `IIS Log: ${message}` });
  const others = await inWorkspace(context, document, wanted, work).catch((error: Error): Found => {
    work.signal?.throwIfAborted();
    context.connection.console.warn(error.message);
    showMessage(
      MessageType.Warning,
      'Only this document was searched. For the reason, see IIS Log in the Output panel.',
    );
    return { locations: [], total: 0 };
  });
  // A view's lines were already found in the logs that it shows, unless those are remote.
  const own = document.origin && others.total > 0 ? { locations: [], total: 0 } : await inDocument(document, wanted);
  const locations = [...own.locations, ...others.locations];
  const total = own.total + others.total;
  if (total > locations.length) {
    const listed = `${formatCount(locations.length)} of ${formatCount(total)} lines are listed.`;
    showMessage(MessageType.Info, `${listed} To see all of them, filter by the value in the panel.`);
  }
  return locations;
}

function wantedAt(parsed: ParsedLine, character: number): Wanted | undefined {
  const field = parsed.kind === 'entry' ? parsed.layout?.fields[parsed.valueAt(character)] : undefined;
  const column = field?.column === 'cs_uri' ? 'cs_uri_stem' : field?.column;
  if (!column || (!SEARCHABLE.includes(column) && forwardingColumns([column]).length === 0)) return undefined;
  const value = readValue(parsed, column);
  return value === undefined ? undefined : { column, value };
}

function readValue({ parser }: ParsedLine, column: string): string | undefined {
  return column === 'cs_uri_stem' ? readResource(parser) : readText(parser, column);
}

async function inDocument(document: LogDocument, { column, value }: Wanted): Promise<Found> {
  const found: Found = { locations: [], total: 0 };
  const visit = (parsed: ParsedLine): void => {
    const { layout } = parsed;
    if (parsed.kind !== 'entry' || !layout || readValue(parsed, column) !== value) return;
    if (++found.total > MAX_REFERENCES) return;
    // A resource may come from a whole URI, or in a table from the request's name.
    const index = [column, 'cs_uri', 'name'].map((one) => findColumn(layout, one)).find((at) => at >= 0);
    const span = index === undefined ? parsed.whole : parsed.value(index);
    found.locations.push({ uri: document.uri, range: toRange(span) });
  };
  // Search only for the text before a quote, because the quote may be escaped in the log.
  await document.read(0, Infinity, visit, value.split('"')[0]);
  return found;
}

async function inWorkspace(context: ServerContext, document: LogDocument, wanted: Wanted, work: Work): Promise<Found> {
  const scope = context.workspaceScope();
  const paged = document.origin?.path;
  if (paged && !scope.paths.some((folder) => paged.startsWith(folder + sep))) scope.paths.push(paged);
  if (scope.paths.length === 0) return { locations: [], total: 0 };
  const uri = URI.parse(document.uri);
  const conditions = [equals(wanted.column, wanted.value)];
  if (uri.scheme === 'file') conditions.push({ field: 'file', operator: '!=', value: uri.fsPath });
  const found = await (
    await context.engine()
  ).with(scope, async (analysis) => {
    const { logged } = await analysis.load(work);
    if (!logged.logs?.includes(wanted.column)) return { rows: [], total: 0 };
    return analysis.report('places', { filter: { source: 'logs', conditions }, limit: MAX_REFERENCES }, work);
  });
  const places = found.rows.map(({ file, line }) => ({ file, line }));
  // The extension opens large and compressed logs in pages. Other editors do not know this request.
  const lines = await context.connection
    .sendRequest<DocumentLine[]>(LOCATE_REQUEST, { places } satisfies PlacesToLocate)
    .catch(() => places.map(({ file, line }) => ({ uri: URI.file(file).toString(), line: line - 1 })));
  const locations = lines.map(({ uri, line }) => ({ uri, range: toRange({ line, start: 0, end: 0 }) }));
  return { locations, total: found.total };
}
