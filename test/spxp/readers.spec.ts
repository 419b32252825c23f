import { onOneDeployment } from './bed.js';
import './readers/keys.js';
// Last, since it ends with the filter switched off.
import './readers/pages.js';

onOneDeployment();
