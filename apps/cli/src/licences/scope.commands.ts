import type { Command } from 'commander';
import { addCollectionCommands, managementCommand } from '../manage/collection-commands.js';
import type { SharedOptions } from '../manage/collection-commands.js';
import { createAndPrint, namedKind } from './named-kind.js';

const SCOPES = namedKind('name', {
  noun: 'scope',
  collection: 'scopes',
  columns: ['id', 'name', 'createdAt'],
  deletion: 'remove it, unless a licence has it',
});

export function addScopeCommands(program: Command): void {
  const parent = program.command('scope').description('manage what licences are sold for');

  managementCommand(parent, 'create', 'create a scope')
    .argument('<name>', 'what programs ask for')
    .action((name: string, options: SharedOptions) =>
      createAndPrint(SCOPES.collection, { name }, options),
    );

  addCollectionCommands(parent, SCOPES);
}
