import { Range } from 'vscode-languageserver/node';
import type { Span } from '../../common/protocol/editor';

export function toRange({ line, start, end }: Span): Range {
  return Range.create(line, start, line, end);
}
