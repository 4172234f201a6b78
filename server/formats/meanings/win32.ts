/** The symbolic name of an `sc-win32-status`, and what it usually means in a web log. */
const WIN32: Record<number, [name: string, meaning: string] | undefined> = {
  0: ['SUCCESS', 'Windows reported no error'],
  1: ['INVALID_FUNCTION', 'The handler does not support the operation'],
  2: ['FILE_NOT_FOUND', 'The file does not exist'],
  3: ['PATH_NOT_FOUND', 'The folder does not exist'],
  5: ['ACCESS_DENIED', 'Access was denied'],
  13: ['INVALID_DATA', 'Some data is invalid, often a configuration file'],
  22: ['BAD_COMMAND', 'The connection no longer accepted the response'],
  32: ['SHARING_VIOLATION', 'Another process has the file open'],
  33: ['LOCK_VIOLATION', 'Something is locked, often a configuration section that web.config may not override'],
  50: ['NOT_SUPPORTED', 'The request is not supported'],
  64: ['NETNAME_DELETED', 'The client disconnected before it had the whole response'],
  87: ['INVALID_PARAMETER', 'A parameter is invalid'],
  109: ['BROKEN_PIPE', 'The process behind IIS closed its pipe, often by crashing'],
  121: ['SEM_TIMEOUT', 'Sending the response timed out'],
  123: ['INVALID_NAME', 'The path is not a valid file name'],
  183: ['ALREADY_EXISTS', 'Something exists twice, often an entry in web.config'],
  193: ['BAD_EXE_FORMAT', "A DLL or program did not load; its bitness may not match the pool's"],
  258: ['WAIT_TIMEOUT', 'A wait timed out, often the wait for a FastCGI process'],
  574: ['APP_INIT_FAILURE', 'The application failed to start'],
  995: ['OPERATION_ABORTED', 'The request was cancelled'],
  1229: ['CONNECTION_INVALID', 'The connection was already gone'],
  1236: ['CONNECTION_ABORTED', 'The server closed the connection, often on a timeout'],
  1255: ['SERVER_SHUTDOWN_IN_PROGRESS', 'The application was shutting down, as in a recycle'],
  1326: ['LOGON_FAILURE', 'The user name or password is wrong'],
  1330: ['PASSWORD_EXPIRED', 'The password has expired'],
  1331: ['ACCOUNT_DISABLED', 'The account is disabled'],
  1909: ['ACCOUNT_LOCKED_OUT', 'The account is locked out'],
  10054: ['WSAECONNRESET', 'The other side reset the connection'],
  12002: ['WINHTTP_TIMEOUT', 'The server behind IIS did not answer in time'],
  12007: ['WINHTTP_NAME_NOT_RESOLVED', 'The name of the server behind IIS did not resolve'],
  12029: ['WINHTTP_CANNOT_CONNECT', 'The server behind IIS could not be reached'],
  12030: ['WINHTTP_CONNECTION_ERROR', 'The server behind IIS dropped the connection'],
  12152: ['WINHTTP_INVALID_SERVER_RESPONSE', 'The server behind IIS sent an invalid response'],
  12175: ['WINHTTP_SECURE_FAILURE', 'TLS to the server behind IIS failed'],
  2148074248: ['SEC_E_INVALID_TOKEN', 'The authentication token is invalid'],
  2148074252: ['SEC_E_LOGON_DENIED', 'The logon was denied'],
  2148074254: [
    'SEC_E_NO_CREDENTIALS',
    'The client has not sent credentials yet, which is a normal step of an NTLM handshake',
  ],
  2148204809: ['CERT_E_UNTRUSTEDROOT', "The certificate's root is not trusted"],
  3221225581: ['STATUS_LOGON_FAILURE', 'The user name or password is wrong'],
};

/** The upper half of an HRESULT that only wraps a Win32 code. */
const WRAPPED = 0x8007;

/** Some writers log the high codes as signed numbers. */
export function explainWin32(code: number): { name: string; meaning: string } | undefined {
  const unsigned = code < 0 ? code + 2 ** 32 : code;
  const known = WIN32[Math.floor(unsigned / 0x10000) === WRAPPED ? unsigned % 0x10000 : unsigned];
  return known && { name: known[0], meaning: known[1] };
}

/** Whether a code says that the connection ended before the response was sent whole. */
export const isDisconnect = (code: number | null): boolean => [22, 64, 121, 995, 1229, 1236, 10054].includes(code ?? 0);
