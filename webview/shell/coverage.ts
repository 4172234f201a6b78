import { baseName } from '../../common/fileNames';
import { UNKNOWN_ZONE_NOTICE } from '../../common/protocol/catalog';
import { type Target, UNFILTERED_VIEWS } from '../../common/protocol/panel';
import { type SiteNames, nameSite } from '../../common/siteNames';
import { counted } from '../../common/units';
import { type App, sumCoverage } from '../app';
import { type Child, h } from '../dom';
import type { Clock } from '../../common/clock';
import { notice } from '../widgets/messages';
import { button, link } from '../widgets/toolkit';
import { canShow } from './tabs';

/** Event logs, traces and configurations that were chosen together with a log or a folder only explain it. */
const SERVER_FILE = /\.(xml|evtx|config)$/i;

export function describeTarget(target: Target, names?: SiteNames): string {
  if (target.kind === 'workspace') return 'Workspace';
  if (target.kind === 'azure') return target.address;
  const logs = target.paths.filter((path) => !SERVER_FILE.test(path));
  const paths = logs.length > 0 ? logs : target.paths;
  return paths.length === 1 ? nameSite(names, baseName(paths[0])) : counted(paths.length, 'path');
}

/** Commands keep the logs that the panel shows, so this is the way back to all of them. */
function workspaceLink(app: App): Child {
  if (app.state.target.kind === 'workspace' || !app.settings.hasWorkspace) return undefined;
  return link(
    'Show the whole workspace',
    () => {
      app.show({ target: { kind: 'workspace' }, view: app.here.view === 'resource' ? 'slowest' : app.here.view });
      void app.load();
    },
    { class: 'link to-workspace' },
  );
}

/** What the figures cover, and what was assumed to get them. */
export function coverageBar(app: App, clock: Clock): Child {
  const { coverage } = app;
  if (!coverage || (coverage.sources.length === 0 && !app.hasEvents)) return workspaceLink(app);
  const sources = UNFILTERED_VIEWS.includes(app.here.view) ? coverage.sources : app.sources;
  const total = sumCoverage(sources);
  const toFiles = (): void => app.go({ view: 'files' });
  const malformed = counted(total.malformed, 'malformed line');
  const items: Child[] = [
    h(
      'strong',
      {},
      describeTarget(app.state.target, coverage.siteNames) +
        (coverage.engine === 'DuckDB' ? '' : ` on ${coverage.engine}`),
    ),
    workspaceLink(app),
    ...(app.hasOnlyEvents
      ? [link('events, and no web log', toFiles)]
      : [
          link(counted(total.files, 'file'), toFiles),
          counted(total.entries, 'entry', 'entries'),
          total.malformed > 0 ? link(malformed, toFiles) : malformed,
        ]),
    coverage.leftOut > 0 && link(`${counted(coverage.leftOut, 'file')} left out`, toFiles),
    coverage.notices.length > 0 &&
      link(counted(coverage.notices.length, 'note') + ' on reading', toFiles, {
        title: coverage.notices.map(({ text }) => text).join('\n'),
      }),
    sources.some(({ logged }) => logged.includes('weight')) && 'sampled: figures are estimates',
    `times in ${clock.zone}${coverage.notices.some(({ text }) => text === UNKNOWN_ZONE_NOTICE) ? ', except in logs of local time' : ''}`,
  ];
  return items.filter(Boolean).map((item) => h('span', {}, item));
}

/** The state of the load, where there is something to say about it. */
export function loadMessages(app: App): Child {
  const { coverage, loadError } = app;
  const isEmpty = coverage && !loadError && !canShow(app, app.here.view);
  return [
    loadError &&
      notice([h('span', { class: 'failure' }, loadError), ' ', link('Try again', () => void app.load())], 'warning'),
    app.zoneError &&
      notice(
        [
          `Times are shown in UTC, because of a mistake in the setting iisLog.timeZone: ${app.zoneError} `,
          link('Settings', () => app.act('runCommand', { command: 'openSettings' })),
        ],
        'warning',
      ),
    coverage?.warnings.map((warning) => notice(warning, 'warning')),
    isEmpty &&
      app.hasEvents &&
      h(
        'div',
        { class: 'welcome' },
        h('h2', {}, 'No web log found'),
        h('p', {}, 'This view needs requests, and these files hold only events.'),
        button('Show Events', () => app.go({ view: 'events' }), 'primary'),
      ),
    isEmpty &&
      !app.hasEvents &&
      h(
        'div',
        { class: 'welcome' },
        h('h2', {}, 'No logs found'),
        h(
          'p',
          {},
          'Open a folder that holds IIS, W3C or NCSA logs or an Application Insights export. Logs are found by their content, in all subfolders, also inside .gz and .zip files.',
        ),
        h('p', {}, 'IIS writes them to ', h('code', {}, '%SystemDrive%\\inetpub\\logs\\LogFiles'), '.'),
        coverage.leftOut > 0 &&
          h(
            'p',
            {},
            link(`See why ${counted(coverage.leftOut, 'file was', 'files were')} left out`, () =>
              app.go({ view: 'files' }),
            ),
          ),
        button('Open Samples', () => app.act('runCommand', { command: 'openSamples' }), 'primary'),
      ),
  ];
}
