import { equals } from '../../../common/protocol/filter';
import { counted, formatCount, formatShare } from '../../../common/units';
import { describeCause, tally } from './cause';
import { commonestError, conditionsOf, during, reachOf } from './evidence';
import { type Incident, harmOf } from './incident';
import { type Scene, besides, causeOf, whereOf } from './scene';
import { type Subject, narrowedTo, onSite } from './subject';

/** Refusals of one or two clients are their own business, unless they keep at it. */
const MIN_REFUSED_PEOPLE = 3;
const MIN_REFUSED_ALONE = 100;

export async function explainErrors(
  subject: Subject,
  scene: Scene,
  signal: 'faults' | 'refused',
): Promise<Incident | undefined> {
  const failed = subject.is[signal];
  const where = whereOf(subject, scene);
  const tallies = await tally(subject, {
    where: [...where, scene.compared],
    inside: during(scene),
    badness: `CASE WHEN ${failed} THEN 1 ELSE 0 END`,
    hit: failed,
  });
  const { cause, group } = causeOf(scene, tallies);
  const reach = await reachOf(subject, ...where, during(scene), failed);
  if (signal === 'refused' && reach.people < MIN_REFUSED_PEOPLE && reach.requests < MIN_REFUSED_ALONE) return undefined;

  const failures = signal === 'faults' ? ['server'] : ['missing', 'refused'];
  const conditions = [...conditionsOf(cause), ...failures.map((failure) => equals('failure', failure))];
  const how = await commonestError(narrowedTo(subject, conditions), onSite(subject, scene.site), during(scene));
  const usual = group.around > 0 ? `, against ${formatShare(group.bad_around / group.around)} in the hours around` : '';
  const whose = cause ? ` ${describeCause(cause)}` : ' across the site';
  const clients = besides(tallies, cause) || (reach.clients > 1 ? `, for ${counted(reach.clients, 'client')}` : '');
  return {
    ...{ from: scene.from, to: scene.to, site: scene.site },
    kind: 'error-burst',
    cause,
    conditions,
    detail: `${formatCount(group.hit)} of ${counted(group.inside, 'request')}${whose} failed (${formatShare(group.hit / group.inside)}${usual})${clients}. ${how}`,
    harm: harmOf(signal === 'faults' ? 'failed' : 'refused', reach.requests, reach.clients),
  };
}
