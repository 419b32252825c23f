import type { App } from '@doorward/runtime';

/** Each app is loaded only by a process that runs it. */
export const APPS = {
  'ecap-provider': async () => (await import('@doorward/ecap-provider')).ecapProvider,
  'licence-service': async () => (await import('@doorward/licence-service')).licenceService,
  'spxp-profile-service': async () =>
    (await import('@doorward/spxp-profile-service')).spxpProfileService,
  'restauth-gateway': async () => (await import('@doorward/restauth-gateway')).restauthGateway,
} satisfies Record<string, () => Promise<App>>;

export type AppName = keyof typeof APPS;
