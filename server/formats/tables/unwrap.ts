import { findForwardingHeader } from '../forwarding';
import { type JsonObject, embeddedObject, isObject } from '../telemetry/json';

/** Each of these turns one producer's nested JSON record into a flat one, and returns undefined for any other. */

const ENVELOPE = /^(time|timestamp|TimeGenerated|category|Type|_?resourceId|ItemCount)$/i;

/** Azure's diagnostic settings put a server's values in `properties`, and the time and category around them. */
export function unwrapProperties(record: JsonObject, outerKeys = ENVELOPE): JsonObject | undefined {
  const inner = typeof record.properties === 'string' ? embeddedObject(record.properties) : record.properties;
  if (!isObject(inner)) return undefined;
  return { ...inner, ...Object.fromEntries(Object.entries(record).filter(([key]) => outerKeys.test(key))) };
}

/** API Management puts the duration and the client around `properties` too. */
export const unwrapGatewayLog = (record: JsonObject): JsonObject | undefined =>
  record.category === 'GatewayLogs' || 'isRequestSuccess' in record
    ? unwrapProperties(record, /^(?!properties$)/)
    : undefined;

/** Joins the keys of nested objects with dots, and takes a single value out of its list. */
function flatten(object: JsonObject, prefix = '', flat = Object.create(null) as JsonObject): JsonObject {
  for (const [key, value] of Object.entries(object)) {
    if (isObject(value)) flatten(value, `${prefix}${key}.`, flat);
    else flat[prefix + key] = Array.isArray(value) && value.length === 1 ? value[0] : value;
  }
  return flat;
}

/** A search hit has the document in `_source`, or its values in `fields`. */
export function unwrapElastic(record: JsonObject): JsonObject | undefined {
  const document = record._source ?? ('_index' in record ? record.fields : undefined);
  if (isObject(document)) return flatten(document);
  return isObject(record.http) && isObject(record.url) ? flatten(record) : undefined;
}

/** Clients choose the names of headers, so only the usual ones may become columns. */
export function unwrapCaddy(record: JsonObject): JsonObject | undefined {
  const { request } = record;
  if (!isObject(request) || typeof request.uri !== 'string') return undefined;
  const headers = Object.entries(isObject(request.headers) ? request.headers : {});
  const forwarding = findForwardingHeader(headers.map(([name]) => name));
  const usual = headers.flatMap(([name, values], at) => {
    const text = [values].flat().join(', ');
    if (at === forwarding) return [['X-Forwarded-For', text]];
    return /^(User-Agent|Referer|Cookie)$/i.test(name) ? [[name, text]] : [];
  });
  return flatten({ ...record, request: { ...request, headers: Object.fromEntries(usual) }, resp_headers: {} });
}
