import type { Command } from 'commander';
import { addCollectionCommands, managementCommand } from '../manage/collection-commands.js';
import type { SharedOptions } from '../manage/collection-commands.js';
import { addSwitches, createAndPrint, namedKind } from './named-kind.js';

const KEYS = namedKind('name', {
  noun: 'key',
  collection: 'application-keys',
  columns: ['id', 'name', 'enabled', 'createdAt'],
  deletion: 'remove it, and end the tokens that were got with it',
});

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
  addSwitches(parent, KEYS, {
    disable: 'refuse logins with it, and end the tokens that were got with it',
    enable: 'accept logins with it again',
  });
}
