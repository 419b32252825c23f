import { Option, type Command } from 'commander';
import { keepHeapSmall } from '../import/small-heap.js';
import type { Query } from '../manage/admin-client.js';
import { managementCommand } from '../manage/collection-commands.js';
import type { ExportOptions, Exported } from './export-rows.js';

type Options = ExportOptions & { app?: string; realm?: string; client?: string };

interface Kind extends Exported {
  filter: [flags: string, description: string];
  queryOf: (options: Options) => Query;
}

const TIMES = ['createdAt', 'updatedAt'];

const KINDS: Record<string, Kind> = {
  tokens: {
    collection: 'endpoint-tokens',
    columns: ['id', 'appName', 'endpointId', 'status', 'expiresAt', ...TIMES],
    filter: ['--app <name>', "only this application's"],
    queryOf: ({ app }) => ({ appName: app }),
  },
  users: {
    collection: 'users',
    columns: ['id', 'realm', 'username', 'clientId', 'status', 'hasPassword', ...TIMES],
    filter: ['--realm <realm>', "only this realm's"],
    queryOf: ({ realm }) => ({ realm }),
  },
  licences: {
    collection: 'licences',
    columns: [
      ...['id', 'username', 'clientId', 'scope', 'duration'],
      ...['state', 'activatedAt', 'endsAt', 'accessedAt', ...TIMES],
    ],
    filter: ['--client <name>', "only this client's"],
    queryOf: ({ client }) => ({ username: client }),
  },
};

export function addExportCommands(program: Command): void {
  const parent = program.command('export').description('write data to a file, without secrets');

  for (const [name, kind] of Object.entries(KINDS)) {
    managementCommand(parent, name, `write ${name} as CSV or JSON Lines`)
      .aliases(name === 'licences' ? ['licenses'] : [])
      .argument('[file]', 'where to write; - for standard output', '-')
      .addOption(
        new Option('--format <format>', "(default: by the file's ending, or else csv)").choices([
          'csv',
          'jsonl',
        ]),
      )
      .option(...kind.filter)
      .option('--force', 'replace the file if it exists')
      .action(async (file: string, options: Options) => {
        keepHeapSmall();
        const { exportRows } = await import('./export-rows.js');
        await exportRows(kind, kind.queryOf(options), file, options);
      });
  }
}
