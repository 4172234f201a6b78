import { linesFileName } from '../../common/protocol/panel';
import type { View } from '../part';
import { pageOf } from '../widgets/table';
import { button } from '../widgets/toolkit';
import { requestsPart } from './sharedParts';

export const requests: View = (app, clock) => {
  const { filter } = app;
  const name = linesFileName('requests', app.sources[0]?.source);
  const isFiltered = filter.conditions.length > 0 || filter.from !== undefined || filter.to !== undefined;
  return [
    requestsPart(app, clock, 'requests', filter, pageOf(app, 'requests'), {
      highlight: isFiltered ? filter : undefined,
      controls: () => [
        button('Open as log', () => app.act('openAsLog', { filter, title: 'Filtered requests' })),
        button('Export lines…', () => app.act('saveLines', { filter, name })),
      ],
    }),
  ];
};
