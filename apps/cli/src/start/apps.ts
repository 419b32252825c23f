import type { App } from '@doorward/runtime';

/** Each app is loaded only by a process that runs it. */
export const APPS = {
  'ecap-provider': async () => (await import('@doorward/ecap-provider')).ecapProvider,
  'restauth-gateway': async () => (await import('@doorward/restauth-gateway')).restauthGateway,
} satisfies Record<string, () => Promise<App>>;

export type AppName = keyof typeof APPS;
