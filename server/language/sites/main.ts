import { parentPort, workerData } from 'node:worker_threads';
import type { Settings } from '../../../common/protocol/analysis';
import type { FileEvents } from '../../../common/protocol/editor';
import { Queue } from '../../../common/queue';
import { parseReadOptions } from '../../analysis/settings';
import { Survey } from './survey';

/** The thread behind the Explorer view. It runs in every workspace, so it is kept apart from the larger server. */

const { folders, settings } = workerData as { folders: string[]; settings: Settings };
// Invalid settings are ignored here, because the server reports them.
const surveying = parseReadOptions(settings)
  .catch(() => ({}))
  .then((options) => new Survey(folders, options));
const queue = new Queue();
let lastSent = '';

function follow(events: FileEvents): void {
  void queue.add(async () => {
    const contents = await (await surveying).follow(events);
    const text = JSON.stringify(contents);
    if (text !== lastSent) parentPort?.postMessage(contents);
    lastSent = text;
  });
}

follow({ cameOrWent: folders, changed: [] });
parentPort?.on('message', follow);
