import { type ServiceError, status } from '@grpc/grpc-js';
import { Failure } from '../../../../common/failure';
import { usesTls } from '../../../../common/sparkAddress';
import { CAUSES } from '../../../sources/network/failures';
import { SessionLost, SparkFailure, parseErrorClass } from '../transport';
import type { Channel } from './channel';

export const CONNECT_MS = 30_000;

const CUT_CODES = [status.UNAVAILABLE, status.CANCELLED, status.DEADLINE_EXCEEDED];
/** gRPC's messages for a stream that a proxy cut. The codes are no help, because Spark's errors use the same ones. */
const CUT_MESSAGES = /^(Received RST_STREAM|Received HTTP status code 5|Stream removed|Bandwidth exhausted)/;
const FORBIDDING = /not.(supported|allowed|available|permitted)|unsupported|forbid|denied|disabled|cannot.modify/i;

export const isFromCall = (error: unknown): error is ServiceError => (error as ServiceError).details !== undefined;

/** Returns Spark's error class, or an empty string if the error is not from Spark. */
export const errorClass = ({ details }: ServiceError): string => parseErrorClass(details) ?? '';

/** Whether the stream broke in transit, in which case the statement may still be running. */
export function isCut(error: ServiceError): boolean {
  const condition = errorClass(error);
  if (condition) return condition === 'INVALID_CURSOR.DISCONNECTED';
  return CUT_CODES.includes(error.code) || CUT_MESSAGES.test(error.details);
}

/** Removes the token from the message, because a proxy may echo the whole request. */
const redactedMessage = ({ details }: ServiceError, { token }: Channel): string =>
  (token ? details.replaceAll(token, '…') : details).trim();

const firstSentence = (said: string): string => said.split(/\s*SQLSTATE:|\n/)[0].replace(/\.$/, '');

export function openingFailure(error: unknown, channel: Channel): unknown {
  if (!isFromCall(error)) return error;
  const { server } = channel.address;
  const said = redactedMessage(error, channel);
  if (!isCut(error) && FORBIDDING.test(said) && /spark\.\w|config|setting/i.test(said)) {
    return new Failure(
      `Spark at ${server} forbids session settings, without which figures could be wrong. Use a cluster that allows them; serverless ones may not. It said: ${firstSentence(said)}.`,
    );
  }
  if (error.code === status.UNIMPLEMENTED) return new Failure(`${server} is not a Spark Connect server.`);
  if (errorClass(error)) return new SparkFailure(said);
  const cause =
    error.code === status.DEADLINE_EXCEEDED ? `no answer in ${CONNECT_MS / 1000} s` : connectionCause(said, channel);
  return tokenFailure(error, channel) ?? new Failure(`Cannot reach Spark at ${server}: ${cause}.${channel.route.note}`);
}

export function statementFailure(error: unknown, channel: Channel, sql: string): unknown {
  if (!isFromCall(error)) return error;
  const { server } = channel.address;
  const said = redactedMessage(error, channel);
  if (errorClass(error).startsWith('INVALID_HANDLE.SESSION')) return new SessionLost(server);
  if (/^CACHE\b/.test(sql) && FORBIDDING.test(said)) {
    return new Failure(
      `Spark at ${server} forbids caching, without which every question would read all logs again. Use a cluster that allows it; serverless ones may not. It said: ${firstSentence(said)}.`,
    );
  }
  return tokenFailure(error, channel) ?? new SparkFailure(said);
}

/** This is not a `StaleFailure`: the session may be intact, and a new one would go through the same proxy. */
export function resumingFailure(first: ServiceError | undefined, last: ServiceError, channel: Channel): Failure {
  const causes = [first ?? last, last].map((error) =>
    firstSentence(plainCause(redactedMessage(error, channel))).slice(0, 300),
  );
  return new Failure(
    `Cannot reach Spark at ${channel.address.server}: the answer broke off and could not be resumed (${[...new Set(causes)].join('; then ')}).`,
  );
}

function tokenFailure({ code }: ServiceError, { address, token }: Channel): Failure | undefined {
  if (code !== status.UNAUTHENTICATED && code !== status.PERMISSION_DENIED) return undefined;
  const problem = token ? 'refused the token' : 'needs a token';
  return new Failure(
    `Spark at ${address.server} ${problem}. Give one with IIS Log: Set Spark Token, or in IISLOG_SPARK_TOKEN.`,
  );
}

function plainCause(said: string): string {
  if (said.includes('ECONNREFUSED')) return CAUSES.ECONNREFUSED;
  if (said.includes('Name resolution failed')) return CAUSES.ENOTFOUND;
  return said
    .replace(/^No connection established. Last error: (Error: )?|\.? Resolution note:.*$|\s*\(\d{4}-[^)]*\)/gs, '')
    .trim();
}

function connectionCause(said: string, { address, token }: Channel): string {
  const cause = plainCause(said);
  // Any other message comes from something that did answer, so it already states the cause.
  const isUnconnected = /^(No connection established|Connection dropped|Received RST_STREAM|read E|write E)/.test(said);
  if (!isUnconnected || said.includes('ECONNREFUSED')) return cause.replace(/\.$/, '');
  if (/certificate/i.test(cause))
    return `${cause}. Add a private authority to the system's certificates, or name its file in GRPC_DEFAULT_SSL_ROOTS_FILE_PATH`;
  return usesTls(address, token)
    ? `the TLS connection failed (${cause})`
    : `${cause}. If the server wants TLS, end the address in /;use_ssl=true`;
}
