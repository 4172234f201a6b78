import { printable } from '../../common/plainText';

/** Longer lines are hard to read, however wide the terminal is. */
const MAX_WIDTH = 110;

export const chooseWidth = (columns: number): number => Math.min(columns - 1, MAX_WIDTH);

/** Breaks text at spaces. The first line starts with `lead`, and the others are indented as far. */
export function wrap(text: string, lead: string, width: number): string[] {
  const room = Math.max(20, width - lead.length);
  const lines = printable(text).match(new RegExp(`\\S.{0,${room - 1}}(?= |$)|\\S+`, 'g')) ?? [];
  return lines.map((line, index) => (index === 0 ? lead : ' '.repeat(lead.length)) + line);
}
