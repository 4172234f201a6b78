const WORKER_GONE = 'The worker process crashed or abandoned the request';
const QUEUED_TOO_LONG = "The request waited too long in the application pool's queue";

const REASONS = new Map<string, string>(
  Object.entries({
    AppOffline: 'The application was taken offline after repeated failures',
    AppPoolTimer: 'The application pool was too busy to take the request',
    AppShutdown: 'A policy shut the application down',
    ConnLimit: 'The site reached its connection limit',
    Disabled: 'An administrator stopped the application',
    QueueFull: "The application pool's queue is full",
    'N/A': 'HTTP.sys had no application to pass the request to, or failed internally',
    Internal: 'HTTP.sys had an internal error',
    'N/I': 'The request needs a feature that is not implemented, such as an unknown transfer encoding',
    'Version_N/S': 'The HTTP version is not supported',
    BadRequest: 'The request could not be parsed',
    Header: 'A header could not be parsed',
    Hostname: 'The host name is invalid or matches no binding',
    Number: 'A number in the request could not be parsed',
    URL: 'The URL could not be parsed',
    Verb: 'The method could not be parsed',
    'Invalid_CR/LF': 'The request has a stray carriage return or line feed',
    Forbidden: 'The request contains a forbidden sequence',
    LengthRequired: 'The request lacks a Content-Length',
    Precondition: 'A required precondition is missing',
    EntityTooLarge: 'The request body is too large',
    FieldLength: 'A header is longer than MaxFieldLength, often because of a large Kerberos ticket or cookie',
    RequestLength: 'The request line and headers are longer than MaxRequestBytes',
    URL_Length: 'The URL is too long',
    Client_Reset: 'The client closed the connection before a worker took the request',
    Request_Cancelled: 'The application or a rewrite rule aborted the request',
    Connection_Dropped: 'The connection closed before the whole response was sent',
    Connection_Dropped_List_Full: 'Too many dropped connections are waiting to be logged',
    Connections_Refused: 'Kernel memory is so low that new connections are refused',
    Connection_Abandoned_By_AppPool: WORKER_GONE,
    Connection_Abandoned_By_ReqQueue: WORKER_GONE,
    Timer_ConnectionIdle: 'An idle keep-alive connection was closed, which is normal',
    Timer_HeaderWait: 'The client took too long to send its headers',
    Timer_EntityBody: 'The client took too long to send the body',
    Timer_AppPool: QUEUED_TOO_LONG,
    Timer_ReqQueue: QUEUED_TOO_LONG,
    Timer_SslRenegotiation: 'TLS renegotiation took too long',
    Timer_MinBytesPerSecond: 'The client read the response too slowly',
    Timer_Response: 'This reason is reserved, and Windows does not use it',
  }).map(([reason, meaning]) => [reason.toLowerCase(), meaning]),
);

/** The meaning of an `s-reason` in an HTTPERR log. */
export function explainReason(reason: string): string | undefined {
  return REASONS.get(reason.toLowerCase());
}

/** What HTTP.sys logs without a status when it was the client that gave up. */
export const CLIENT_GAVE_UP = [
  'Client_Reset',
  'Connection_Dropped',
  'Timer_EntityBody',
  'Timer_HeaderWait',
  'Timer_MinBytesPerSecond',
];

export const isClientsDoing = (reason: string | undefined): boolean => CLIENT_GAVE_UP.includes(reason ?? '');
