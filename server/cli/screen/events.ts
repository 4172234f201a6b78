import { describeNoise, describeOrigin, nameEvent } from '../../../common/eventLabels';
import { truncate } from '../../../common/plainText';
import type { RowOf } from '../../../common/protocol/reports';
import type { SiteNames } from '../../../common/siteNames';
import { counted, formatCount } from '../../../common/units';
import { type Screen, joinParagraphs } from './screen';

const MAX_SUMMARY_LENGTH = 400;

/** Groups of events as paragraphs, each led by its count. Noise is only counted, unless all is to be shown. */
export function formatEvents(screen: Screen, groups: RowOf<'events'>[], names?: SiteNames): string[] {
  if (groups.length === 0) return ['There are no events.'];
  const { clock } = screen;
  const listed = groups.filter(({ is_noise }) => !is_noise || screen.showsAll);
  const digits = listed.reduce((longest, { count }) => Math.max(longest, formatCount(count).length), 0);
  const indent = ' '.repeat(digits + ' x '.length);
  const shown = screen.takeFitting(
    listed.map((group) => {
      const { first, last, count, summary, frame } = group;
      const when =
        clock.full(first) === clock.full(last)
          ? `${clock.full(first)} ${clock.zone}`
          : clock.labelledPeriod(first, last);
      const heading = [nameEvent(group), ...describeOrigin(names, group), when].join(', ');
      return [
        ...screen.paragraph(heading, `${formatCount(count).padStart(digits)} x `, 'bold'),
        ...screen.paragraph(truncate(summary, MAX_SUMMARY_LENGTH), indent),
        ...screen.paragraph(frame ?? '', `${indent}at `),
      ];
    }),
  );
  const noise = groups.reduce((sum, { is_noise, count }) => sum + (is_noise && !screen.showsAll ? count : 0), 0);
  const leftOut = [
    ...(shown.length < listed.length ? [counted(listed.length - shown.length, 'lesser group')] : []),
    ...(noise > 0 ? [describeNoise(noise)] : []),
  ];
  const note = leftOut.length > 0 ? `Not shown: ${leftOut.join(', and ')}. To list them, add --all.` : '';
  return joinParagraphs([...shown, screen.note(note)]);
}
