import { describe, expect, test } from 'vitest';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { statementAt } from '../../common/statements';
import { completeSql } from '../../server/language/sql/completion';
import { checkQueries } from '../../server/language/sql/diagnostics';
import { COMMON_FUNCTIONS } from '../../server/language/sql/functions';
import { completeLogParser } from '../../server/language/sql/logParser';
import { analyseFiles } from '../support/engine';
import { log } from '../support/workspace';

/** In these texts, `|` is the cursor. */
const atCursor = (text: string) => [text.replace('|', ''), text.indexOf('|')] as const;
const documentOf = (text: string) => TextDocument.create('a', 'iislog-sql', 0, text);

test.each([
  ['|-- first\nSELECT 1;\nSELECT 2', 'SELECT 1'],
  ['SELECT 1;\n|-- second\nSELECT 2', 'SELECT 2'],
  ['SELECT 1;\n/* the\nsec|ond */\nSELECT 2', 'SELECT 2'],
  ['SELECT 1;\n-- second\n|\nSELECT 2', 'SELECT 2'],
  ['SELECT 1;\r\n\r\n |   SELECT 2', 'SELECT 2'],
  ['SELECT 1;|\nSELECT 2', 'SELECT 1'],
  ['SELECT 1; -- the fir|st\nSELECT 2', 'SELECT 1'],
  ['SELECT 1\n-- LIMIT| 5\n;\nSELECT 2', 'SELECT 1'],
  ['SELECT 1;\n|\n-- second\nSELECT 2', 'SELECT 1'],
  ['SELECT 1; |SELECT 2', 'SELECT 2'],
  ['SELECT 1;\nSELECT 2;\n-- the end|', 'SELECT 2'],
  ['SELECT c-ip FROM a.log\n-- sec|ond\nSELECT s-ip FROM a.log', 'SELECT s-ip FROM a.log'],
])('in %j, the cursor is in %j', (text, sql) => expect(statementAt(...atCursor(text))?.sql).toBe(sql));

describe('completion', () => {
  const schema = ['c_ip', 'timestamp'].map((column) => ({ table: 'requests', column, type: 'VARCHAR' }));
  const offered = (text: string) => completeSql(schema, ...atCursor(text)).map(({ label }) => label);

  test.each([
    'SELECT count(*) AS n|',
    'SELECT count(*) as\n  |\nFROM requests',
    'SELECT count(*) n| FROM requests',
    'SELECT count(*) hits|',
    'SELECT * FROM requests r|',
    'SELECT * FROM (SELECT 1) AS t|',
    'WITH s|',
    'WITH a AS (SELECT 1, 2), b|',
    "SELECT * FROM requests WHERE c_ip = 'a n|'",
    'SELECT 1 -- a n|',
  ])('offers nothing in %j', (text) => expect(offered(text)).toEqual([]));

  test.each([
    ['SELECT c_ip, count(*) AS n FROM requests GROUP BY 1 ORDER BY n|', 'n'],
    ['SELECT count(*) "All hits" FROM requests ORDER BY |', '"All hits"'],
    ['WITH slow AS (SELECT 1) SELECT * FROM s|', 'slow'],
    ['SELECT r| FROM requests r', 'r'],
    ['SELECT count(*) FR|', 'FROM'],
    ['SELECT * FROM requests WH|', 'WHERE'],
    ['SELECT CAST(c_ip AS B|', 'BIGINT'],
    ['SELECT 2 * c|', 'c_ip'],
    ['SELECT DISTINCT c|', 'c_ip'],
    ['SELECT extract(hour FROM t|', 'timestamp'],
    ["SELECT 'a', r.| FROM requests r", 'c_ip'],
    ['SELECT 1 AS a;\n|', 'SELECT'],
    ['SELECT time_b|', 'time_bucket'],
  ])('in %j, it offers %s', (text, label) => expect(offered(text)).toContain(label));

  test("does not offer another statement's aliases", () =>
    expect(offered('SELECT 1 AS n;\nSELECT | FROM requests')).not.toContain('n'));

  test("offers nothing after AS in Log Parser's dialect", () => {
    const [text, offset] = atCursor('SELECT COUNT(*) AS n| FROM a.log');
    expect(completeLogParser(documentOf(text), offset, text, [])).toEqual([]);
  });
});

test('an unfinished query is underlined at its end, and the example of each function is valid', () =>
  analyseFiles({ 'a.log': log('date time cs-uri-stem', '2024-03-01 10:00:00 /') }, async (analysis) => {
    const underlined = async (...statements: string[]) => {
      const document = documentOf(statements.join(';\n'));
      const found = await checkQueries(analysis, document, new AbortController().signal);
      return found.map(({ range }) => document.getText(range));
    };
    expect(
      await underlined(
        'SELECT * FROM requests WHERE',
        'SELECT c_ip\nFROM requests\nWHERE line > -- what?\n',
        'SELECT bot FROM requests ORDER BY',
        'SELECT count(',
        'SELECT TOP 5 c-ip FROM a.log WHERE',
      ),
    ).toEqual(['WHERE', '>', 'BY', '(', 'WHERE']);
    expect(await underlined(...COMMON_FUNCTIONS.map(([example]) => `SELECT ${example} FROM requests`))).toEqual([]);
  }));
