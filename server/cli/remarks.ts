import type { Answer } from '../../common/protocol/questions';
import { remark } from './terminal';

/** Queues the notices of a result, and names the flags that they call for. */
export function remarkOn({ notices, about }: Pick<Answer, 'notices' | 'about'>): void {
  notices.forEach(remark);
  if (about.neverFound) remark('To rank them too, add --not-found show.');
  if (about.suggestedKey) remark(`Try --key ${String(about.suggestedKey)}.`);
}
