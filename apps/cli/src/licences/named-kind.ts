import type { Command } from 'commander';
import { AdminClient, isId, type Entity } from '../manage/admin-client.js';
import { managementCommand, type Kind, type SharedOptions } from '../manage/collection-commands.js';
import { printOne, type Fields } from '../output.js';

export interface NamedKind<Options> extends Kind<Options> {
  idOf(admin: AdminClient, given: string): Promise<string>;
}

/** The ID that the admin API gives to a client or licence, from that or the Key Service's form. */
export async function idFrom(admin: AdminClient, given: string): Promise<string | undefined> {
  if (isId(given)) return given;
  if (!/^[\w-]{22}(==)?$/.test(given)) return undefined;
  return (await admin.request<Entity>('GET', `/${given}`)).id;
}

/** A kind whose entities are meant by their name, which is the value of `field`, or by their ID. */
export function namedKind(
  field: string,
  kind: Pick<Kind<object>, 'noun' | 'collection' | 'columns' | 'deletion'>,
): NamedKind<object> {
  const { noun } = kind;
  // A name comes first, since a name may look like an ID.
  const idOf = async (admin: AdminClient, given: string): Promise<string> => {
    const [named, second] = await admin.all({ [field]: given });
    if (second) throw new Error(`Several ${noun}s have that name. Give the ID of one.`);
    const id = named?.id ?? (await idFrom(admin, given));
    if (id === undefined) throw new Error(`No ${noun} has that name.`);
    return id;
  };
  return {
    ...kind,
    idOf,
    filters: (command: Command) => command,
    queryOf: () => ({}),
    target: (command: Command) => command.argument('<name>', `the ${noun}'s name or ID`),
    resolve: (admin, given) => idOf(admin, given ?? ''),
  };
}

export async function createAndPrint(
  collection: string,
  fields: Fields,
  options: SharedOptions,
): Promise<void> {
  const admin = await AdminClient.signIn(collection, options);
  await printOne(await admin.create(fields), !!options.json);
}

export async function updateAndPrint(
  kind: Pick<NamedKind<object>, 'collection' | 'idOf'>,
  given: string,
  fields: Fields,
  options: SharedOptions,
): Promise<void> {
  if (Object.values(fields).every((value) => value === undefined)) {
    throw new Error('Give something to change. Add --help to see the options.');
  }
  const admin = await AdminClient.signIn(kind.collection, options);
  await printOne(await admin.update(await kind.idOf(admin, given), fields), !!options.json);
}

/** Adds `disable` and `enable`, with what the help says of each. */
export function addSwitches(
  parent: Command,
  kind: NamedKind<object>,
  descriptions: Record<'disable' | 'enable', string>,
): void {
  for (const [name, description] of Object.entries(descriptions)) {
    kind
      .target(managementCommand(parent, name, description))
      .action((given: string, options: SharedOptions) =>
        updateAndPrint(kind, given, { enabled: name === 'enable' }, options),
      );
  }
}
