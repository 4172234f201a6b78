/** How a field is named in the table and in a request's details, and how it sits in its column. */
export interface FieldLook {
  label: string;
  width: number;
  grows?: boolean;
  isNumber?: boolean;
}

const text = (label: string, width = 120): FieldLook => ({ label, width });
const long = (label: string, width: number): FieldLook => ({ label, width, grows: true });
const number = (label: string, width = 76): FieldLook => ({ label, width, isNumber: true });

/** What is asked of a request first comes first. */
const LOOKS = new Map<string, FieldLook>(
  Object.entries({
    timestamp: text('Time', 148),
    status: text('Status', 72),
    substatus: number('Sub-status', 90),
    sc_win32_status: number('Win32 status', 100),
    s_reason: text('Reason', 170),
    time_taken: number('Took', 68),
    method: text('Method', 68),
    resource: long('Resource', 280),
    cs_uri_query: long('Query', 110),
    client: text('Client'),
    cs_username: text('User'),
    agent: long('Agent', 150),
    browser: text('Browser'),
    os: text('System', 90),
    cs_referer: long('Referer', 180),
    cs_cookie: long('Cookie', 180),
    cs_host: text('Host', 150),
    cs_version: text('Protocol', 80),
    sc_bytes: number('Sent'),
    cs_bytes: number('Received'),
    c_port: number('Client port', 90),
    s_ip: text('Server address'),
    s_port: number('Port', 56),
    s_computername: text('Server name'),
    s_sitename: text('Site name'),
    country: text('Country'),
    city: text('City'),
    session_id: text('Session id'),
    user_id: text('User id'),
    operation_id: text('Operation id', 150),
    weight: number('Stands for', 86),
    site: text('Site', 90),
    file: text('Line', 180),
  }),
);

export const lookOf = (field: string): FieldLook => LOOKS.get(field) ?? text(field.replace(/_$/, ''), 140);

/** Known fields in their usual order, then the others as they were. */
export function inUsualOrder<Item>(items: Item[], fieldOf: (item: Item) => string): Item[] {
  const known = [...LOOKS.keys()];
  const rank = (item: Item): number => (LOOKS.has(fieldOf(item)) ? known.indexOf(fieldOf(item)) : known.length);
  return items.toSorted((a, b) => rank(a) - rank(b));
}
