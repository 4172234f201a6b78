import type { Verdict } from '../../common/protocol/declarations';
import type { Child } from '../dom';
import { emptyState } from './messages';

/** Only an all-clear gets a tick. */
export const verdictMessage = (verdict: Verdict | undefined): Child =>
  verdict && emptyState(verdict.text, verdict.isHealthy ? 'check' : 'info');
