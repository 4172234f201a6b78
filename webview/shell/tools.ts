import type { App } from '../app';
import type { Child } from '../dom';
import { saveViewAsHtml } from '../share';
import { checkbox, iconButton } from '../widgets/toolkit';
import type { Section } from './section';
import { viewTitle } from './tabs';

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
      "Show times in this computer's time zone instead of UTC",
    ),
    checkbox('Live', app.state.live, setLive, 'Follow the logs as they grow'),
    iconButton('refresh', 'Read new log lines', () => void app.load()),
    iconButton('share', 'Save this view as HTML', () => {
      saveViewAsHtml(app, viewTitle(app.here.view), sections()).catch((error: Error) => app.fail(error.message));
    }),
  ];
}
