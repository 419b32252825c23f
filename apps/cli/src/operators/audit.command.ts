import type { Command } from 'commander';
import { positiveInteger } from '../inputs.js';
import { AdminClient, type Entity, type Page } from '../manage/admin-client.js';
import { managementCommand, type SharedOptions } from '../manage/collection-commands.js';
import { printMany, type Fields } from '../output.js';

const COLUMNS = ['at', 'actor', 'action', 'type', 'name', 'outcome', 'address'];

type Line = Entity & { entity: { type: string; id: string; name?: string } };

interface Lines extends Page<Line> {
  unanswered: Array<{ service: string }>;
}

type Options = SharedOptions & { before?: string; limit: number };

async function* pagesOf(q: string | undefined, options: Options): AsyncGenerator<Fields[]> {
  const admin = await AdminClient.signIn('audit', options);
  const missing = new Set<string>();
  const query = { q, before: options.before };
  for await (const { items, unanswered } of admin.answers<Lines>(query, options.limit)) {
    for (const { service } of unanswered) missing.add(service);
    yield options.json
      ? items
      : items.map(({ entity: { type, id, name = id }, ...line }) => ({ ...line, type, name }));
  }
  for (const service of missing)
    console.error(`${service} gave no answer, so its lines are missing.`);
}

export function addAuditCommand(program: Command): void {
  managementCommand(program, 'audit', 'list the stored audit lines, the newest first')
    .argument('[text]', "an actor, an action, or an entity's name or ID, in full")
    .option('--before <time>', 'only older lines, as an RFC 3339 time')
    .option('--limit <count>', 'stop after this many', positiveInteger, 50)
    .action((q: string | undefined, options: Options) =>
      printMany(pagesOf(q, options), COLUMNS, !!options.json),
    );
}
