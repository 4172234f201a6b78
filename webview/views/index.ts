import type { ViewName } from '../../common/protocol/panel';
import type { View } from '../part';
import { compare } from './compare';
import { errors } from './errors';
import { events } from './events';
import { files } from './files';
import { latency } from './latency';
import { locations } from './locations';
import { overview } from './overview';
import { query } from './query';
import { requests } from './requests';
import { resource } from './resource';
import { schema } from './schema';
import { sessions } from './sessions';
import { slowest } from './slowest';
import { traffic } from './traffic';

export const VIEWS: Record<ViewName, View> = {
  overview,
  errors,
  events,
  slowest,
  resource,
  latency,
  sessions,
  requests,
  traffic,
  locations,
  compare,
  query,
  schema,
  files,
};
