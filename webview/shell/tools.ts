import { linesFileName } from '../../common/protocol/panel';
import type { App } from '../app';
import type { Child } from '../dom';
import { saveViewAsHtml } from '../share';
import { type MenuItem, menuButton } from '../widgets/menu';
import { checkbox, iconButton } from '../widgets/toolkit';
import type { Section } from './section';
import { viewTitle } from './tabs';

/** What can be sent to someone who does not have the logs. Each holds what the filter on screen selects. */
function reportItems(app: App): MenuItem[] {
  const { filter, reportRequest: report } = app;
  const name = linesFileName('requests-masked', app.sources[0]?.source);
  const note = 'Hides addresses, users and secrets';
  return [
    { label: 'Save report…', note: 'One HTML page', run: () => app.act('saveReport', report) },
    { label: 'Save masked report…', note, run: () => app.act('saveReport', { ...report, mask: true }) },
    { label: 'Export masked lines…', note, run: () => app.act('saveLines', { filter, name, mask: true }) },
  ];
}

/** The switches and actions that hold for every view. */
export function tools(app: App, sections: () => Section[]): Child {
  const setLive = (live: boolean): void => {
    app.set({ live });
    if (live) void app.load(true);
  };
  return [
    checkbox(
      'Local time',
      app.state.localTime,
      (localTime) => app.set({ localTime }),
      "Show times in this computer's time zone",
    ),
    checkbox('Live', app.state.live, setLive, 'Follow the logs as they grow'),
    app.sources.length > 0 && menuButton('Report', () => reportItems(app)),
    iconButton('refresh', 'Read new log lines', () => void app.load()),
    iconButton('share', 'Save this view as HTML', () => {
      saveViewAsHtml(app, viewTitle(app.here.view), sections()).catch((error: Error) => app.fail(error.message));
    }),
  ];
}
