/** A field's label in the table and in a request's details, and the layout of its column. */
export interface FieldDisplay {
  label: string;
  width: number;
  grows?: boolean;
  isNumber?: boolean;
}

const text = (label: string, width = 120): FieldDisplay => ({ label, width });
const long = (label: string, width: number): FieldDisplay => ({ label, width, grows: true });
const number = (label: string, width = 76): FieldDisplay => ({ label, width, isNumber: true });

/** The fields that people look at first are listed first. */
const DISPLAYS = new Map<string, FieldDisplay>(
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

export const fieldDisplay = (field: string): FieldDisplay => DISPLAYS.get(field) ?? text(field.replace(/_$/, ''), 140);

/** Sorts known fields into their default order. Other fields follow in their original order. */
export function sortFields<Item>(items: Item[], fieldOf: (item: Item) => string): Item[] {
  const known = [...DISPLAYS.keys()];
  const rank = (item: Item): number => (DISPLAYS.has(fieldOf(item)) ? known.indexOf(fieldOf(item)) : known.length);
  return items.toSorted((a, b) => rank(a) - rank(b));
}

/** In a narrow table these come first, in this order and with these widths, so that all four are in view. */
export const NARROW_WIDTHS = new Map([
  ['timestamp', 104],
  ['status', 68],
  ['time_taken', 56],
  ['resource', 400],
]);
