import type { Command } from 'commander';
import { printOne } from '../output.js';
import { AdminClient } from './admin-client.js';
import { managementCommand, type SharedOptions } from './collection-commands.js';
import { addCredentialCommands } from './credential-commands.js';

const COLLECTION = 'endpoint-tokens';
const UNIT_MS: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

interface EndpointOptions {
  app?: string;
  endpoint?: string;
}

/** A duration becomes a time. Anything else is for the gateway to judge. */
function expiryOf(text: string | undefined): string | undefined {
  const [, count, unit = ''] = /^(\d{1,6})([smhd])$/.exec(text ?? '') ?? [];
  const unitMs = UNIT_MS[unit];
  return unitMs ? new Date(Date.now() + Number(count) * unitMs).toISOString() : text;
}

export function addTokenCommands(program: Command): void {
  const parent = program.command('token').description('manage endpoint tokens');

  managementCommand(parent, 'create', 'create a token, and show it this once')
    .requiredOption('--app <name>', 'the application')
    .requiredOption('--endpoint <id>', 'the endpoint that the token stands for')
    .option('--token <token>', 'the token (default: a generated one)')
    .option('--expires <when>', 'an RFC 3339 time, or a duration such as 90d, 12h, 30m or 45s')
    .action(
      async (options: SharedOptions & EndpointOptions & { token?: string; expires?: string }) => {
        const admin = await AdminClient.signIn(COLLECTION, options);
        const { app: appName, endpoint: endpointId, token, expires } = options;
        const created = await admin.create({
          appName,
          endpointId,
          token,
          expiresAt: expiryOf(expires),
        });
        await printOne(created, !!options.json);
      },
    );

  addCredentialCommands<EndpointOptions>(parent, {
    noun: 'token',
    collection: COLLECTION,
    columns: ['id', 'appName', 'endpointId', 'status', 'expiresAt'],
    filters: (command) =>
      command
        .option('--app <name>', "only this application's")
        .option('--endpoint <id>', "only this endpoint's; needs --app"),
    queryOf: ({ app, endpoint }) => ({ appName: app, endpointId: endpoint }),
    target: (command) =>
      command
        .argument('[id]', "the token's ID")
        .option('--app <name>', 'in place of an ID: the application')
        .option('--endpoint <id>', 'in place of an ID: every token of this endpoint'),
    resolve(_, id, { app, endpoint }) {
      if (id !== undefined && !app && !endpoint) return Promise.resolve(id);
      if (id === undefined && app && endpoint)
        return Promise.resolve({ appName: app, endpointId: endpoint });
      throw new Error("Give either a token's ID, or --app and --endpoint.");
    },
  });
}
