import { parentPort, workerData } from 'node:worker_threads';
import type { Settings } from '../../../common/protocol/analysis';
import type { FileEvents } from '../../../common/protocol/editor';
import { Queue } from '../../../common/queue';
import { readOptionsOf } from '../../analysis/settings';
import { Survey } from './survey';

/** The thread that keeps the Explorer's view. It runs in every workspace, which is why it is no part of the server. */

const { folders, settings } = workerData as { folders: string[]; settings: Settings };
// The server tells the user of a setting that is wrong.
const surveying = readOptionsOf(settings)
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
