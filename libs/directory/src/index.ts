export { admitted, assertAllowed, type Admitted } from './admission.js';
export { DirectoryClient } from './directory-client.js';
export { assertPeer } from './peer-proof.js';
