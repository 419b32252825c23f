import { onOneDeployment } from './bed.js';
import './management/authentication.js';
import './management/documents.js';
import { MAX_MEDIA, QUOTA } from './management/limits.js';
import './management/media.js';
import './management/operators.js';

onOneDeployment({
  settings: {
    DOORWARD_SPXP_MAX_MEDIA_BYTES: String(MAX_MEDIA),
    DOORWARD_SPXP_MEDIA_QUOTA_BYTES: String(QUOTA),
  },
  // A broker that carries less than one chunk of media.
  natsConfig: 'max_payload: 131072',
});
