import { baseName, lastSegments } from '../../common/fileNames';
import { printable } from '../../common/plainText';
import type { LeftOut, LogFile } from '../../common/protocol/catalog';
import type { RowOf } from '../../common/protocol/reports';
import { toResultSet } from '../../common/resultSet';
import { counted, formatCount } from '../../common/units';
import type { App } from '../app';
import { h } from '../dom';
import { type Part, type View, createPart, plainPart } from '../part';
import { placeColumn } from '../widgets/columns';
import { emptyState, notice } from '../widgets/messages';
import { type Column, currentPage, table } from '../widgets/table';
import { link } from '../widgets/toolkit';
import { foldLink, isUnfolded } from './sharedParts';

/** The last folders are enough to distinguish files. The tooltip has the whole path. */
function fileColumn<Row extends { file: string }>(): Column<Row> {
  const tail = (file: string): string => lastSegments(file, file.endsWith('.blob') ? 4 : 2);
  return {
    key: 'file',
    label: 'File',
    kind: 'text',
    cell: ({ file }) => h('span', { title: file }, printable(tail(file))),
  };
}

const FILE_COLUMNS: Column<LogFile>[] = [
  fileColumn(),
  { key: 'producers', label: 'Written by', needs: 'medium', cell: ({ producers }) => producers.join(', ') },
  { key: 'timeTakenUnit', label: 'time-taken in', needs: 'medium' },
  { key: 'lines', label: 'Lines', kind: 'number', needs: 'medium' },
  { key: 'entries', label: 'Entries', kind: 'number' },
  {
    key: 'malformed',
    label: 'Malformed',
    kind: 'number',
    cell: ({ malformed }) => h('span', { class: malformed > 0 ? 'bad' : 'absent' }, formatCount(malformed)),
  },
];
const PROBLEM_COLUMNS: Column<RowOf<'problems'>>[] = [
  placeColumn(),
  {
    key: 'severity',
    label: 'Kind',
    cell: ({ severity }) =>
      h('span', { class: severity === 'error' && 'bad' }, severity === 'error' ? 'Malformed' : 'Warning'),
  },
  { key: 'message', label: 'Cause', kind: 'prose' },
];
const LEFT_OUT_COLUMNS: Column<LeftOut>[] = [fileColumn(), { key: 'reason', label: 'Reason', kind: 'prose' }];

export function readingNotes(app: App): HTMLElement[] {
  return (app.coverage?.notices ?? []).map(({ text, file, files }) =>
    notice([
      h('strong', { title: file }, baseName(file) + (files > 1 ? ` and ${counted(files - 1, 'other file')}` : '')),
      ': ',
      text,
    ]),
  );
}

/** A file of records has no lines to show. It leads to its events, or to its one record as text. */
function openFile(app: App, { file, tables }: LogFile): void {
  if (tables?.includes('server_events')) app.go({ view: 'events' });
  else app.act('reveal', { place: tables ? { file, record: 1 } : { file, line: 1 } });
}

/** Files that are no logs, such as a site's pages. They are no cause for concern, so they are folded away. */
function passedOverPart(app: App): Part {
  const id = 'passed-over';
  const isOpen = isUnfolded(app, id);
  return createPart(
    app,
    'leftOut',
    { page: currentPage(app, id), passedOver: true },
    {
      id,
      shown: isOpen,
      render: ({ rows, total }) =>
        total > 0 && [
          foldLink(app, id, counted(total, 'other file is not a log', 'other files are not logs')),
          isOpen && table(app, { id, label: 'Files that are not logs', columns: LEFT_OUT_COLUMNS, rows, total }),
        ],
    },
  );
}

export const files: View = (app) => {
  const { notices = [], leftOut = 0, sources = [], tables = [] } = app.coverage ?? {};
  const notes = plainPart({
    id: 'notes',
    title: 'Notes on reading',
    shown: notices,
    controls: () => link('Settings', () => app.act('runCommand', { command: 'openSettings' })),
    render: () => readingNotes(app),
  });
  const skipped = createPart(
    app,
    'leftOut',
    { page: currentPage(app, 'left-out') },
    {
      id: 'left-out',
      title: 'Left out',
      heading: ({ total }) => `${counted(total, 'file')} left out`,
      share: () => ({
        rows: async () =>
          toResultSet((await app.call('leftOut', { page: { sort: app.pages['left-out']?.sort } })).rows, [
            'file',
            'reason',
          ]),
      }),
      render: ({ rows, total }) =>
        table(app, { id: 'left-out', label: 'Files left out', columns: LEFT_OUT_COLUMNS, rows, total }),
    },
  );
  const problems = createPart(
    app,
    'problems',
    { page: currentPage(app, 'problems') },
    {
      id: 'problems',
      title: 'Malformed lines and warnings',
      render: ({ rows, total }) =>
        total === 0
          ? emptyState('Every line was understood.', 'check')
          : table(app, {
              id: 'problems',
              label: 'Malformed lines and warnings',
              columns: PROBLEM_COLUMNS,
              rows,
              total,
              open: { hint: 'Opens the line', run: ({ file, line }) => app.act('reveal', { place: { file, line } }) },
            }),
    },
  );
  const exported = [
    'file',
    'producers',
    'timeTakenUnit',
    'lines',
    'directives',
    'blanks',
    'entries',
    'malformed',
  ] as const;
  const read = createPart(
    app,
    'files',
    { page: currentPage(app, 'files') },
    {
      id: 'files',
      title: 'Files read',
      heading: ({ total }) => `${counted(total, 'file')} read`,
      share: () => ({
        rows: async () =>
          toResultSet((await app.call('files', { page: { sort: app.pages.files?.sort } })).rows, exported),
      }),
      render: ({ rows, total }) =>
        table(app, {
          id: 'files',
          label: 'Files read',
          columns: FILE_COLUMNS,
          rows,
          total,
          open: { hint: 'Opens the file', run: (row) => openFile(app, row) },
        }),
    },
  );
  const when = (condition: boolean, ...parts: Part[]): Part[] => (condition ? parts : []);
  return [
    ...when(notices.length > 0, notes),
    ...when(leftOut > 0, skipped),
    ...when(sources.length > 0, problems),
    ...when(sources.length > 0 || tables.length > 0, read),
    passedOverPart(app),
  ];
};
