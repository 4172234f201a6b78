import { App } from './app';
import { listen } from './host';
import { Shell } from './shell/shell';
import { applyStyles } from './styles';

applyStyles();
const app = new App(() => shell.render());
const shell: Shell = new Shell(app);
let started = false;

// The extension sends any request before the first settings. Waiting for those avoids loading twice.
listen((message) => {
  if (message.type === 'show') app.show(message.request);
  else {
    app.settings = message.settings;
    started = true;
    app.reportFilter();
  }
  if (started) void app.load();
});
