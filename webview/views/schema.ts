import { toResultSet } from '../../common/resultSet';
import { type View, createPart } from '../part';
import { schemaTree } from '../widgets/schemaTree';
import { button } from '../widgets/toolkit';

export const schema: View = (app) => [
  createPart(
    app,
    'schema',
    {},
    {
      id: 'schema',
      title: 'Tables and columns',
      controls: () => button('New query', () => app.act('runCommand', { command: 'newQuery' })),
      share: (rows) => ({ rows: async () => toResultSet(rows, ['table', 'column', 'type']) }),
      render: schemaTree,
    },
  ),
];
