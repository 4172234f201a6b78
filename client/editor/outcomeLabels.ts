import { truncateToWidth } from '../../common/plainText';
import type { MarkKind, Outcome } from '../../common/protocol/editor';
import { formatDuration } from '../../common/units';

export interface Label {
  text: string;
  mark?: MarkKind;
}

/** The label of a request that was logged without a status. */
const UNANSWERED = 'ERR';
const STATUS_WIDTH = 3;
/** Wide enough for `119 min`. */
const DURATION_WIDTH = 7;

export const findErrorMark = ({ marks }: Outcome): MarkKind | undefined => marks.find((mark) => mark !== 'slowRequest');
export const statusText = ({ status }: Outcome): string => (status === null ? UNANSWERED : String(status ?? ''));

/** A stranger's log may hold any number, and the column must keep its width. */
const fitted = (text: string, width: number): string => truncateToWidth(text, width).padStart(width);

export function statusLabel(outcome: Outcome = { marks: [] }): Label {
  return { text: fitted(statusText(outcome), STATUS_WIDTH), mark: findErrorMark(outcome) };
}

export function durationLabel({ latencyMs, marks }: Outcome = { marks: [] }): Label {
  const text = fitted(latencyMs === undefined ? '' : formatDuration(latencyMs), DURATION_WIDTH);
  return { text, mark: marks.find((mark) => mark === 'slowRequest') };
}
