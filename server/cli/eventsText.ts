import { describeNoise, describeOrigin, nameEvent } from '../../common/eventLabels';
import { truncate } from '../../common/plainText';
import type { RowOf } from '../../common/protocol/reports';
import type { SiteNames } from '../../common/siteNames';
import { plainTime } from '../../common/time';
import { formatCount } from '../../common/units';
import { chooseWidth, wrap } from './wrap';

type Group = RowOf<'events'>;

const MAX_SUMMARY_LENGTH = 400;

function describePeriod({ first, last }: Group): string {
  const [from, to] = [first, last].map((time) => plainTime(Date.parse(time)).slice(0, 19));
  if (from === to) return `${from} UTC`;
  return `${from} to ${to.startsWith(from.slice(0, 10)) ? to.slice(11) : to} UTC`;
}

/** Groups of events as paragraphs for a terminal, each led by its count. Noise is only counted. */
export function eventsText(groups: Group[], columns: number, names?: SiteNames): string {
  if (groups.length === 0) return 'There are no events.\n';
  const width = chooseWidth(columns);
  const shown = groups.filter(({ is_noise }) => !is_noise);
  const digits = shown.reduce((longest, { count }) => Math.max(longest, formatCount(count).length), 0);
  const indent = ' '.repeat(digits + ' x '.length);
  const paragraphs = shown.map((group) => {
    const heading = [nameEvent(group), ...describeOrigin(names, group), describePeriod(group)].join(', ');
    return [
      ...wrap(heading, `${formatCount(group.count).padStart(digits)} x `, width),
      ...wrap(truncate(group.summary, MAX_SUMMARY_LENGTH), indent, width),
      ...(group.frame ? wrap(group.frame, `${indent}at `, width) : []),
    ];
  });
  const noise = groups.reduce((sum, { is_noise, count }) => sum + (is_noise ? count : 0), 0);
  if (noise > 0)
    paragraphs.push(wrap(`Not shown: ${describeNoise(noise)}. To list them, add --format table.`, '', width));
  return `${paragraphs.map((lines) => lines.join('\n')).join('\n\n')}\n`;
}
