import type { View } from '../part';
import { detailsPart } from '../requests/details';
import { listPart, lookupPart } from '../requests/list';

export const requests: View = (app, clock) => {
  const { entry, entryAt } = app.options;
  if (entryAt) return [lookupPart(app, entryAt)];
  return [listPart(app, clock), ...(entry ? [detailsPart(app, clock, entry)] : [])];
};
