import { onOneDeployment } from './bed.js';
import './peers/connecting.js';
import './peers/contributing.js';
import { INBOX } from './peers/inbox.js';
// Last, since it leaves one replica and an emptied Redis.
import './peers/races-and-crashes.js';

const settings = { DOORWARD_SPXP_MAX_INBOX: String(INBOX), DOORWARD_SPXP_RATE_LIMIT: '100000' };
onOneDeployment({ settings, count: 2 });
