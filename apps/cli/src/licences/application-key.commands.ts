import type { Command } from 'commander';
import { addCollectionCommands, managementCommand } from '../manage/collection-commands.js';
import type { SharedOptions } from '../manage/collection-commands.js';
import { createAndPrint, namedKind, updateAndPrint } from './named-kind.js';

const KEYS = namedKind('name', {
  noun: 'key',
  collection: 'application-keys',
  columns: ['id', 'name', 'enabled', 'createdAt'],
  deletion: 'remove it, and end the tokens that were got with it',
});

const SWITCHES = [
  ['disable', false, 'refuse logins with it, and end the tokens that were got with it'],
  ['enable', true, 'accept logins with it again'],
] as const;

export function addApplicationKeyCommands(program: Command): void {
  const parent = program
    .command('application-key')
    .description('manage the keys that licensed programs log in with');

  managementCommand(parent, 'create', 'create a key, and show it this once')
    .argument('<name>', 'what it is for, such as a program and its version')
    .action((name: string, options: SharedOptions) =>
      createAndPrint(KEYS.collection, { name }, options),
    );

  addCollectionCommands(parent, KEYS);
  for (const [name, enabled, description] of SWITCHES) {
    KEYS.target(managementCommand(parent, name, description)).action(
      (given: string, options: SharedOptions) => updateAndPrint(KEYS, given, { enabled }, options),
    );
  }
}
