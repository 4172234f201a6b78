import { EVENT_NAMESPACE, escapeXml, eventDataXml } from './serverEvents';

/** A failed request trace and a server's configuration. Each holds a secret that must never be shown. */

export const TRACE_COOKIE = 'cookie-that-stays-in-the-trace';
export const POOL_PASSWORD = 'password-that-stays-in-the-file';

export interface TracedRequest {
  /** When the request began, in milliseconds since 1970 or in ISO 8601. */
  start: number | string;
  url: string;
  method?: string;
  siteId?: number;
  pool?: string;
  client?: string;
  logId?: string;
  status: number;
  substatus?: number;
  /** The modules, one after another. The one with an `errorCode` sets the status. */
  steps: { module: string; notification: string; ms: number; errorCode?: number }[];
}

export function failedRequestTrace(request: TracedRequest): string {
  const {
    url,
    method = 'GET',
    siteId = 1,
    pool = 'ShopPool',
    client = '198.51.100.7',
    status,
    substatus = 0,
  } = request;
  const start = new Date(request.start).getTime();
  let time = start;
  const events: string[] = [];
  const add = (name: string, data: Record<string, string>, notification?: string): void => {
    const system = `<System><Provider Name="WWW Server"/><EventID>0</EventID><TimeCreated SystemTime="${new Date(time).toISOString()}"/></System>`;
    const words = notification ? `<freb:Description Data="Notification">${notification}</freb:Description>` : '';
    const rendering = `<RenderingInfo Culture="en-US"><Opcode>${name}</Opcode>${words}</RenderingInfo>`;
    events.push(`<Event xmlns="${EVENT_NAMESPACE}">${system}${eventDataXml(data)}${rendering}</Event>`);
  };
  const outcome = { HttpStatus: String(status), HttpSubStatus: String(substatus) };
  add('GENERAL_REQUEST_START', { RequestURL: url, RequestVerb: method });
  add('GENERAL_ENDPOINT_INFORMATION', { RemoteAddress: client });
  add('GENERAL_REQUEST_HEADERS', {
    Headers: `Cookie: id=${TRACE_COOKIE}\n${request.logId ? `X-ARR-LOG-ID: ${request.logId}\n` : ''}`,
  });
  for (const { module, notification, ms, errorCode } of request.steps) {
    const step = { ModuleName: module, Notification: '1' };
    add('NOTIFY_MODULE_START', step, notification);
    time += ms;
    if (errorCode !== undefined)
      add('MODULE_SET_RESPONSE_ERROR_STATUS', { ...step, ...outcome, ErrorCode: String(errorCode) }, notification);
    add('NOTIFY_MODULE_END', step, notification);
  }
  add('GENERAL_REQUEST_END', outcome);
  return `<?xml version="1.0" encoding="UTF-8" ?>
<?xml-stylesheet type='text/xsl' href='freb.xsl'?>
<failedRequest url="${escapeXml(url)}" siteId="${siteId}" appPoolId="${pool}" verb="${method}"
  failureReason="${status >= 400 ? 'STATUS_CODE' : 'TIME_TAKEN'}" statusCode="${status}${substatus ? `.${substatus}` : ''}" timeTaken="${time - start}"
  xmlns:freb="http://schemas.microsoft.com/win/2006/06/iis/freb">
${events.join('\n')}
</failedRequest>
`;
}

export interface ConfiguredSite {
  id: number;
  name: string;
  pool: string;
  host?: string;
  folder?: string;
  /** The pools of further applications, by their virtual paths. */
  applications?: Record<string, string>;
}

export function applicationHostConfig(sites: ConfiguredSite[]): string {
  const pools = [...new Set(sites.map(({ pool }) => pool))].map(
    (pool) => `      <add name="${pool}"><processModel userName="web" password="${POOL_PASSWORD}" /></add>`,
  );
  const elements = sites.map(({ id, name, pool, host = '', folder = `C:\\inetpub\\site${id}`, applications = {} }) => {
    const directory = `<virtualDirectory path="/" physicalPath="${folder}" password="${POOL_PASSWORD}" />`;
    const others = Object.entries(applications).map(
      ([path, own]) => `<application path="${path}" applicationPool="${own}" />`,
    );
    return `      <site name="${escapeXml(name)}" id="${id}">
        <application path="/" applicationPool="${pool}">${directory}</application>${others.join('')}
        <bindings><binding protocol="https" bindingInformation="*:443:${host}" /></bindings>
      </site>`;
  });
  return `<?xml version="1.0" encoding="UTF-8"?>
<configuration>
  <system.applicationHost>
    <applicationPools>
${pools.join('\n')}
    </applicationPools>
    <sites>
${elements.join('\n')}
    </sites>
  </system.applicationHost>
</configuration>
`;
}
