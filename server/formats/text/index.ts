import { LIMITS } from '../../../common/limits';
import { LOG_LANGUAGE } from '../../../common/protocol/editor';
import type { Format } from '../format';
import { detectText } from './detect';
import { ExcerptHeaders } from './excerptHeaders';
import { LineParser } from './parser';
import { TextRows } from './rows';

/** W3C, IIS native and NCSA logs. */
export const TEXT: Format = {
  name: 'text logs',
  detect: detectText,
  lineBytes: LIMITS.lineBytes,
  newRows: (start, sink) => new TextRows(start, sink),
  language: LOG_LANGUAGE,
  newParser: (options, state) => new LineParser(options, state),
  remark: (text) => `#Remark: ${text}`,
  exportsAs: 'log',
  newHeaders: () => new ExcerptHeaders(),
};
