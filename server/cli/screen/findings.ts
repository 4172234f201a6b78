import type { Clock } from '../../../common/clock';
import { parseFilter, typedFilter } from '../../../common/filterSyntax';
import { truncate } from '../../../common/plainText';
import type { FindingCategory, Verdict } from '../../../common/protocol/declarations';
import type { RowOf } from '../../../common/protocol/reports';
import { capitalise, counted } from '../../../common/units';
import { formatCommand } from './commandLine';
import { type Screen, type Style, joinParagraphs } from './screen';

type Finding = RowOf<'findings'>;

const INDENT = '   ';
const LABEL_WIDTH = 8;
const MIN_IN_FULL = 3;
const MAX_IN_BRIEF = 5;
const MAX_BRIEF_LENGTH = 110;
const STYLES: Partial<Record<FindingCategory, Style>> = { outage: 'red', errors: 'red', attack: 'red' };

const lead = (label: string): string => INDENT + label.padEnd(LABEL_WIDTH);

/** A time as `--from` takes it. It has its offset, so it is right whatever the zone. */
const typedTime = (clock: Clock, time: string): string => clock.iso(time).replace(/(T\d\d:\d\d):00(?!\.)/, '$1');

/** The command that lists the evidence. `logWords` name the logs as the user did. */
function formatEvidence(screen: Screen, finding: Finding, logWords: string[][]): string[] {
  const { period, filter, isFromEvents } = finding;
  const isWindows = process.platform === 'win32';
  const conditions = filter ? parseFilter(filter).map((condition) => typedFilter([condition])) : [];
  const isShort = isWindows || filter.length < screen.width - 30;
  const groups = [
    ['iislog', isFromEvents ? 'events' : 'requests'],
    ...logWords,
    ['--from', typedTime(screen.clock, period.from)],
    ['--to', typedTime(screen.clock, period.to)],
    ...(isShort && filter ? [filter] : conditions).map((text) => ['--filter', text]),
  ];
  const lines = formatCommand(groups, lead('List:'), screen.width, isWindows);
  return lines?.map((line) => screen.paint(line, 'cyan')) ?? screen.paragraph(filter, lead('Filter:'));
}

/** Findings as paragraphs. Those that do not fit are summed up. */
export function formatFindings(screen: Screen, findings: Finding[], logWords: string[][], verdict?: Verdict): string[] {
  const paragraphs = findings.map((finding, index) => {
    const { title, category, message, detail, why, advice } = finding;
    const heading = `${title}, ${message.slice(0, -`: ${detail}`.length)}`;
    const sameAdvice = findings.findIndex((other) => other.advice === advice);
    return [
      ...screen
        .paragraph(heading, `${index + 1}. `, 'bold')
        .map((line) => screen.paint(line, STYLES[category] ?? (category === 'scan' ? undefined : 'yellow'))),
      ...screen.paragraph(`${capitalise(detail)}.`, INDENT),
      ...screen.paragraph(why ?? '', lead('Why:')),
      ...screen.paragraph(
        advice && sameAdvice < index ? `As for finding ${sameAdvice + 1}.` : (advice ?? ''),
        lead('Next:'),
      ),
      ...formatEvidence(screen, finding, logWords),
    ];
  });
  const fitting = screen.takeFitting(paragraphs, MIN_IN_FULL);
  // Summing up a single finding would save nothing.
  const inFull = fitting.length === findings.length - 1 ? paragraphs : fitting;
  const rest = findings.slice(inFull.length);
  const inBrief = rest.slice(0, MAX_IN_BRIEF).map(({ title, start, detail }, index) => {
    const when = `${screen.clock.full(start).slice(0, 16)} ${screen.clock.zone}`;
    return screen.paragraph(
      `${title}, from ${when}: ${truncate(detail, MAX_BRIEF_LENGTH)}`,
      `${inFull.length + index + 1}. `,
    );
  });
  const unlisted =
    rest.length > MAX_IN_BRIEF ? `Not shown: ${counted(rest.length - MAX_IN_BRIEF, 'lesser finding')}. ` : '';
  return joinParagraphs([
    verdict ? screen.paragraph(verdict.text, '', verdict.isHealthy ? 'green' : undefined) : [],
    ...inFull,
    inBrief.flat(),
    rest.length > 0 ? screen.note(`${unlisted}To see all ${findings.length} findings in full, add --all.`) : [],
  ]);
}
