import type { Command } from 'commander';
import { positiveInteger } from '../inputs.js';
import { printMany, printOne, write } from '../output.js';
import { AdminClient, type Entity, type GatewayOptions, type Query } from './admin-client.js';

export interface SharedOptions extends GatewayOptions {
  json?: true;
}

/** What tells one kind of credential from another on the command line. */
export interface Kind<Options> {
  noun: string;
  collection: string;
  columns: string[];
  /** Adds the options that narrow a list. */
  filters(command: Command): Command;
  queryOf(options: Options): Query;
  /** Adds the argument and options that say which one is meant. */
  target(command: Command): Command;
  /** The ID meant, or a query for several. */
  resolve(
    admin: AdminClient,
    argument: string | undefined,
    options: Options,
  ): Promise<string | Query>;
}

const MOVES = [
  ['suspend', 'suspended', 'stop accepting it for now, and tell consumers'],
  ['resume', 'active', 'accept a suspended one again'],
  ['revoke', 'revoked', 'stop accepting it for good, and tell consumers'],
] as const;

export function managementCommand(parent: Command, name: string, description: string): Command {
  return parent
    .command(name)
    .description(description)
    .option('--json', 'print JSON, for scripts')
    .option('--url <url>', 'the gateway (default: DOORWARD_PUBLIC_URL, or the local one)')
    .option('--ca-file <file>', "the authority behind the gateway's certificate");
}

const noMatch = (noun: string): Error => new Error(`No ${noun} matches.`);

async function matching(admin: AdminClient, noun: string, query: Query): Promise<Entity[]> {
  const entities = await admin.all(query);
  if (entities.length === 0) throw noMatch(noun);
  return entities;
}

/** Adds list, show, suspend, resume, revoke and delete. */
export function addCredentialCommands<Options>(parent: Command, kind: Kind<Options>): void {
  const { noun, collection, columns } = kind;
  type Given = Options & SharedOptions;

  kind
    .filters(managementCommand(parent, 'list', `list ${noun}s`))
    .option('--limit <count>', 'stop after this many', positiveInteger)
    .action(async (options: Given & { limit?: number }) => {
      const admin = await AdminClient.signIn(collection, options);
      await printMany(admin.pages(kind.queryOf(options), options.limit), columns, !!options.json);
    });

  const addTargeted = (
    name: string,
    description: string,
    run: (admin: AdminClient, which: string | Query, json: boolean) => Promise<void>,
  ): void => {
    kind
      .target(managementCommand(parent, name, description))
      .action(async (argument: string | undefined, options: Given) => {
        const admin = await AdminClient.signIn(collection, options);
        await run(admin, await kind.resolve(admin, argument, options), !!options.json);
      });
  };

  addTargeted('show', `show a ${noun}`, async (admin, which, json) => {
    if (typeof which === 'string') await printOne(await admin.get(which), json);
    else await printMany([await matching(admin, noun, which)], columns, json);
  });

  for (const [name, status, description] of MOVES) {
    addTargeted(name, description, async (admin, which, json) => {
      if (typeof which === 'string') return printOne(await admin.update(which, { status }), json);
      const moved: Entity[] = [];
      for (const entity of await matching(admin, noun, which)) {
        // Among several, those that the move is not for are shown as they are.
        const isFor =
          name === 'resume' ? entity.status === 'suspended' : entity.status !== 'revoked';
        moved.push(isFor || name === 'revoke' ? await admin.update(entity.id, { status }) : entity);
      }
      await printMany([moved], columns, json);
    });
  }

  addTargeted('delete', 'remove it, and tell consumers', async (admin, which, json) => {
    const ids = typeof which === 'string' ? [which] : (await admin.all(which)).map(({ id }) => id);
    // Also when none is listed: this completes a deletion that broke off before its event.
    await admin.delete(which);
    if (ids.length === 0) throw noMatch(noun);
    if (json) await printOne({ deleted: ids }, json);
    else await write(ids.map((id) => `Deleted ${noun} ${id}.\n`).join(''));
  });
}
