export { EcapClient, type EcapClientOptions, type Subscription } from './ecap-client.js';
export type { CallOptions, ClientCertificate, TokenStatus } from './ecap-client.js';
export { EcapUnavailableError, type Accepted, type Refused, type Verdict } from './verdict.js';
export type {
  ClientCredentialRevokedEvent,
  ClientCredentialsRevokedEvent,
  EndpointTokenRevokedEvent,
} from '@doorward/contracts';
