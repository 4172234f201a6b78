import { ProtocolErrorCode, parseJSONRPCMessage } from '@modelcontextprotocol/server';
import { LF } from '../formats/lines';

const MAX_MESSAGE_MB = 10;
/** How much is kept of each end of a longer message, to find its id. */
const END_BYTES = 4096;

export interface Refusal {
  jsonrpc: '2.0';
  id: unknown;
  error: { code: number; message: string };
}

const refusal = (id: unknown, code: number, message: string): Refusal => ({
  jsonrpc: '2.0',
  id: typeof id === 'string' || typeof id === 'number' ? id : null,
  error: { code, message },
});

/**
 * Passes on the lines that are valid messages, and answers the others. The library's transport drops an invalid request
 * without a reply, and closes for good after one that is too long.
 */
export async function* validMessages(
  input: AsyncIterable<Buffer>,
  refuse: (reply: Refusal) => void,
): AsyncGenerator<string> {
  for await (const { text, isCut } of readLines(input)) {
    const refusals = isCut
      ? [refusal(findId(text), ProtocolErrorCode.InvalidRequest, `The message is larger than ${MAX_MESSAGE_MB} MB.`)]
      : checkMessage(text);
    if (refusals) refusals.forEach(refuse);
    else yield text;
  }
}

/** A line that is too long loses its middle. */
async function* readLines(input: AsyncIterable<Buffer>): AsyncGenerator<{ text: string; isCut: boolean }> {
  let pieces: Buffer[] = [];
  let [held, isCut] = [0, false];
  for await (let chunk of input) {
    while (chunk.length > 0) {
      const piece = chunk.subarray(0, chunk.indexOf(LF) + 1 || chunk.length);
      chunk = chunk.subarray(piece.length);
      pieces.push(piece);
      if ((held += piece.length) > MAX_MESSAGE_MB * 2 ** 20) {
        const line = Buffer.concat(pieces);
        [pieces, held, isCut] = [[line.subarray(0, END_BYTES), line.subarray(-END_BYTES)], 0, true];
      }
      if (piece.at(-1) !== LF) continue;
      yield { text: Buffer.concat(pieces).toString(), isCut };
      [pieces, held, isCut] = [[], 0, false];
    }
  }
}

/** Returns undefined for a valid message, and otherwise the replies that it gets. */
function checkMessage(text: string): Refusal[] | undefined {
  if (text.trim() === '') return [];
  let json: unknown;
  try {
    json = JSON.parse(text);
    parseJSONRPCMessage(json);
    return undefined;
  } catch {
    if (json === undefined) return [refusal(findId(text), ProtocolErrorCode.ParseError, 'The message is not JSON.')];
  }
  const message = Array.isArray(json)
    ? 'Batches are not supported. Send each request on a line of its own.'
    : 'The message is not a valid JSON-RPC 2.0 request.';
  // Notifications and responses never get a reply.
  return [json]
    .flat()
    .map((one) => Object(one) as Record<string, unknown>)
    .filter((one) => 'id' in one && ('method' in one || !('result' in one || 'error' in one)))
    .map(({ id }) => refusal(id, ProtocolErrorCode.InvalidRequest, message));
}

const SCALAR = String.raw`(?:"(?:[^"\\\p{Cc}]|\\["\\/bfnrt]|\\u[\da-fA-F]{4})*"|-?(?:0|[1-9]\d*))`;
const MEMBER = String.raw`\s*"\w+"\s*:\s*${SCALAR}\s*`;
const ID = String.raw`\s*"id"\s*:\s*(${SCALAR})\s*`;
const ID_AT_START = new RegExp(String.raw`^\s*\{(?:${MEMBER},)*${ID}[,}]`, 'u');
const ID_AT_END = new RegExp(String.raw`,${ID}(?:,${MEMBER})*\}\s*$`, 'u');

/** The id of a message that cannot be parsed. Only `params` is nested, so the id stands near one of the ends. */
function findId(text: string): unknown {
  const match = ID_AT_START.exec(text.slice(0, END_BYTES)) ?? ID_AT_END.exec(text.slice(-END_BYTES));
  return match && JSON.parse(match[1]);
}
