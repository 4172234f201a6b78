import { FINDINGS_SHOWN } from '../../../common/protocol/declarations';
import { equals } from '../../../common/protocol/filter';
import type { RowOf } from '../../../common/protocol/reports';
import { isoTime } from '../../../common/time';
import { counted } from '../../../common/units';
import { minuteText } from './evidence';
import type { Incident } from './incident';
import { groupBy, sum } from './numbers';

/** Of one kind with one cause. More would push other findings out, and say nothing new. */
const MAX_ALIKE = 2;
/** Sites whose silences begin and end this close together went down together. */
const TOGETHER_MS = 10 * 60_000;

/** The most harmful first. The first few are what the user reads, so they do not repeat each other. */
export function ranked(incidents: Incident[]): Incident[] {
  const byHarm = joinOutages(incidents).sort((a, b) => b.harm - a.harm || a.from - b.from);
  const alike = groupBy(byHarm, ({ kind, site, cause }) =>
    JSON.stringify(kind === 'traffic-surge' ? kind : [kind, site, cause]),
  );
  const [first, later]: Incident[][] = [[], []];
  for (const incident of byHarm) {
    const same = [...alike.values()].find((group) => group.includes(incident)) ?? [];
    const allowed = incident.kind === 'traffic-surge' ? 1 : incident.kind === 'outage' ? FINDINGS_SHOWN - 2 : MAX_ALIKE;
    (same.indexOf(incident) < allowed ? first : later).push(incident);
  }
  // A second surge stays out of the first few even where there is nothing else to fill them.
  const rest = later.sort((a, b) => Number(a.kind === 'traffic-surge') - Number(b.kind === 'traffic-surge'));
  const all = [...first, ...rest];
  const dropped = all.filter(
    (incident, index) => index < FINDINGS_SHOWN && incident.kind === 'traffic-surge' && rest.includes(incident),
  );
  if (dropped.length === 0) return all;
  const surges = rest.filter(({ kind }) => kind === 'traffic-surge');
  const note = `. ${counted(surges.length, 'other surge')} began at ${surges.map(({ from }) => minuteText(from)).join(', ')} UTC`;
  return all.flatMap((incident) =>
    surges.includes(incident)
      ? []
      : incident.kind === 'traffic-surge'
        ? { ...incident, detail: incident.detail + note }
        : incident,
  );
}

function joinOutages(incidents: Incident[]): Incident[] {
  const areTogether = (a: Incident, b: Incident): boolean =>
    a.kind === 'outage' &&
    b.kind === 'outage' &&
    Math.abs(a.from - b.from) <= TOGETHER_MS &&
    Math.abs(a.to - b.to) <= TOGETHER_MS &&
    (a === b || a.site !== b.site);
  const left = new Set(incidents.toSorted((a, b) => b.harm - a.harm));
  const joined: Incident[] = [];
  for (const incident of left) {
    const others = [...left].filter((other) => other !== incident && areTogether(incident, other));
    for (const other of [incident, ...others]) left.delete(other);
    const also = `. ${others.map(({ site }) => site ?? 'Another site').join(', ')} fell silent with it`;
    joined.push(
      others.length === 0
        ? incident
        : { ...incident, detail: incident.detail + also, harm: incident.harm + sum(others, ({ harm }) => harm) },
    );
  }
  return joined;
}

export function rowOf({
  kind,
  from,
  to,
  site,
  cause: own,
  conditions,
  lines,
  detail: text,
}: Incident): RowOf<'findings'> {
  const cause = own ?? (site === null ? undefined : { field: 'site', value: site });
  const detail = site === null ? text : `on ${site}, ${text}`;
  const [start, end] = [from, to].map(minuteText);
  return {
    kind,
    start: isoTime(from),
    end: isoTime(to),
    field: cause?.field ?? null,
    value: cause?.value ?? null,
    message: `${start} to ${end.startsWith(start.slice(0, 10)) ? end.slice(11) : end} UTC: ${detail}`,
    detail,
    period: { from: isoTime(lines?.from ?? from), to: isoTime(lines?.to ?? to) },
    conditions: site === null ? conditions : [equals('site', site), ...conditions],
  };
}
