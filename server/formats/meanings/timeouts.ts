/** Well-known time-out settings, by their default value in seconds. */
const DEFAULTS: Record<number, string | undefined> = {
  15: "SQL Server's connection time-out, which also limits the wait for a pooled connection",
  21: 'the time that Windows tries to connect to a host that does not answer',
  30: "a SQL command's time-out in .NET, PHP's max_execution_time, and the proxy time-out of an ARR server farm",
  60: "WCF's sendTimeout, nginx's proxy_read_timeout, and the idle time-out of many load balancers",
  70: "FastCGI's activityTimeout",
  90: "FastCGI's requestTimeout, and classic ASP's scriptTimeout",
  100: "the time-out of .NET's HttpClient and HttpWebRequest",
  110: "ASP.NET's executionTimeout",
  120: "the ASP.NET Core Module's requestTimeout, ARR's proxy time-out, and the site's connection time-out in IIS",
  230: "App Service's limit on a request, which cannot be changed",
  240: 'the idle time-out of Azure Load Balancer',
  300: 'the CGI time-out in IIS',
};
/** These are checked only now and then, so a request ends up to so many seconds late. */
const LATE_S: Record<number, number | undefined> = { 70: 10, 90: 9, 110: 9, 120: 15, 230: 9 };

/** Windows repeats a packet five times, after 0.3 s and then twice as long each time, and gives up after 18.9 s. */
const RETRANSMISSION_S = [19, 20, 21];

/** What usually ends requests after this many seconds, and what to do. `disconnected` says that their connections were lost. */
export function knownTimeouts(seconds: number, disconnected: boolean): { cause?: string; advice: string } {
  if (disconnected && RETRANSMISSION_S.includes(seconds))
    return {
      cause: 'Windows drops a connection after about 19 s if the client stops acknowledging what is sent.',
      advice: 'Check the network between the server and these clients, such as Wi-Fi or a VPN.',
    };
  const limit = Object.keys(DEFAULTS)
    .map(Number)
    .findLast((value) => seconds >= value && seconds <= value + (LATE_S[value] ?? 1));
  if (limit === undefined)
    return {
      advice: disconnected
        ? 'Look for this time-out in the calling program, and in any proxy or load balancer in front of the site.'
        : 'Look for this time-out in the application, and in the services that it calls.',
    };
  return {
    cause: `${limit} s is the default of ${DEFAULTS[limit]}.`,
    advice: 'Find out what these requests wait for. Raise the limit only if they really need this long.',
  };
}
