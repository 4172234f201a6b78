import type { NewRow } from '../../../common/protocol/tables';
import type { RecordRows } from '../records';
import { parseSystemTime } from './eventXml';
import { type XmlElement, childNamed, childrenNamed } from './xml';

/** A trace holds cookies, credentials and bodies, so only the values that are named here are ever taken from it. */

interface TraceEvent {
  name: string;
  time: number;
  value(name: string): string | undefined;
  /** A value that is a code, in words if the trace has them. */
  inWords(name: string): string | undefined;
}

type Step = Required<NewRow<'trace_steps'>>;

function listEvents(trace: XmlElement): TraceEvent[] {
  return childrenNamed(trace, 'Event').flatMap((event) => {
    const rendering = childNamed(event, 'RenderingInfo');
    const [name, time] = [childNamed(rendering, 'Opcode')?.text, parseSystemTime(childNamed(event, 'System'))];
    const value = (key: string): string | undefined =>
      childNamed(event, 'EventData')?.children.find(({ attributes }) => attributes.Name === key)?.text;
    const inWords = (key: string): string | undefined =>
      rendering?.children.find(({ attributes }) => attributes.Data === key)?.text ?? value(key);
    return name && !Number.isNaN(time) ? { name, time, value, inWords } : [];
  });
}

function nameStage(event: TraceEvent): string {
  if (event.name.startsWith('PRE_BEGIN_REQUEST')) return 'PRE_BEGIN_REQUEST';
  // The start and the end of a step spell this name differently.
  const isPost = (event.value('fIsPostNotification') ?? event.value('fIsPostNotificationEvent')) === 'true';
  return (isPost ? 'POST_' : '') + (event.inWords('Notification') ?? '');
}

/** Pairs each module's start with its end, and finds the longest wait between two events. */
function followSteps(events: TraceEvent[]): { steps: Step[]; slowest: NewRow<'request_traces'> } {
  const steps: Step[] = [];
  const running: Step[] = [];
  let slowest: NewRow<'request_traces'> = {};
  for (const [index, event] of events.entries()) {
    const offset = event.time - events[0].time;
    const [previous, innermost] = [events[Math.max(0, index - 1)], running.at(-1)];
    const waited = event.time - previous.time;
    if (waited > (slowest.slowest_ms ?? -1)) {
      const name = innermost ? `${innermost.module} in ${innermost.notification}` : previous.name;
      slowest = { slowest_ms: waited, slowest_step: waited > 0 ? name : undefined };
    }
    for (const step of running) step.duration_ms = offset - step.start_ms;

    const phase = /^(?:NOTIFY_MODULE|PRE_BEGIN_REQUEST)_(START|END|COMPLETION)$/.exec(event.name)?.[1];
    if (!phase) continue;
    const [module, notification] = [event.value('ModuleName') ?? '', nameStage(event)];
    if (phase === 'START') {
      const step = { step: steps.length + 1, module, notification, start_ms: offset, duration_ms: 0 };
      steps.push({ ...step, depth: running.length });
      running.push(steps[steps.length - 1]);
    } else if (!event.inWords('NotificationStatus')?.includes('PENDING')) {
      // A module that works asynchronously first ends as pending, and completes later.
      const ended = running.findLastIndex((step) => step.module === module && step.notification === notification);
      if (ended >= 0) running.length = ended;
    }
  }
  return { steps, slowest };
}

function describeError(event: TraceEvent | undefined): NewRow<'request_traces'> {
  if (!event) return {};
  const code = Number(event.value('ErrorCode')) >>> 0;
  const words = code ? event.inWords('ErrorCode')?.replace(/\(0x\w+\)\s*$|^\d+$/, '') : '';
  return {
    module: event.value('ModuleName'),
    notification: event.inWords('Notification'),
    error_code: `0x${code.toString(16).padStart(8, '0')}`,
    error_message: [words?.trim(), event.value('ConfigExceptionInfo')?.trim()].filter(Boolean).join(' '),
  };
}

export function traceToRows(trace: XmlElement): RecordRows {
  const { url, siteId, appPoolId, verb, statusCode = '', failureReason, timeTaken } = trace.attributes;
  const events = listEvents(trace);
  const named = (name: string): TraceEvent[] => events.filter((event) => event.name === name);
  const [start, end] = [named('GENERAL_REQUEST_START').at(0), named('GENERAL_REQUEST_END').at(-1)];
  // A trace that was kept for its time taken may be written before the request has ended.
  const [status, substatus] = end ? [end.value('HttpStatus'), end.value('HttpSubStatus')] : statusCode.split('.');
  const errors = named('MODULE_SET_RESPONSE_ERROR_STATUS');
  const headers = named('GENERAL_REQUEST_HEADERS').at(0)?.value('Headers') ?? '';
  const { steps, slowest } = followSteps(events);
  const row: NewRow<'request_traces'> = {
    timestamp: end?.time ?? (start ? start.time + Number(timeTaken) : events.at(-1)?.time),
    cs_method: verb,
    url,
    resource: url && /^(?:\w+:\/\/[^/]*)?([^?]*)/.exec(url)?.[1],
    sc_status: Number(status || NaN),
    sc_substatus: status ? Number(substatus ?? 0) : undefined,
    ...describeError(errors.findLast((error) => error.value('HttpStatus') === status) ?? errors.at(-1)),
    time_taken: Number(timeTaken),
    ...slowest,
    site: siteId && `W3SVC${siteId}`,
    app_pool: appPoolId,
    client: named('GENERAL_ENDPOINT_INFORMATION').at(0)?.value('RemoteAddress'),
    failure_reason: failureReason,
    log_id: /^X-ARR-LOG-ID: *([\w-]+)/im.exec(headers)?.[1],
  };
  return { request_traces: [row], trace_steps: steps };
}
