import type { Command } from 'commander';
import { managementCommand } from '../manage/collection-commands.js';
import type { RestAuthImportOptions } from './restauth/import-restauth.js';

export function addImportCommands(program: Command): void {
  const parent = program.command('import').description('take in data from a file');

  managementCommand(parent, 'restauth', "take in a RestAuth server's import file or Django dump")
    .argument('<file>', 'the JSON file; - for standard input')
    .option('--realm <realm>', 'the realm to fill (default: default)')
    .option('--dry-run', 'check the file, and write nothing')
    .option(
      '--gen-passwords',
      'give a password to new services and users without one, and print it',
    )
    .option('--overwrite-passwords', 'replace the passwords of users that exist')
    .option('--overwrite-properties', 'replace the values of properties that exist')
    .option('--skip-existing-users', 'leave users that exist as they are')
    .option('--skip-existing-groups', 'add no members or subgroups to groups that exist')
    .option('--skip-unsupported-hashes', 'take in such accounts without a password')
    .action(async (file: string, options: RestAuthImportOptions) => {
      const { importRestAuth } = await import('./restauth/import-restauth.js');
      await importRestAuth(file, options);
    });
}
