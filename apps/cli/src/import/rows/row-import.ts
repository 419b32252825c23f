import { pipelined } from '@doorward/runtime';
import type { AdminClient } from '../../manage/admin-client.js';
import { batchesOf } from '../batches.js';
import { Problems } from '../problems.js';
import type { Faulty } from '../table/row.js';
import type { RowSource } from '../table/table.js';
import type { Entry, EntryMaker } from './entries.js';
import type { RowKind } from './row-kind.js';
import type { SecretsFile } from './secrets-file.js';
import { sendRows, type Answered } from './send-rows.js';

const MOST_PROBLEMS_SHOWN = 100;
const MOST_REMARKS_SHOWN = 10;

/** What the check found that the import will do. */
export class Plan {
  readonly counts = { created: 0, unchanged: 0, deleted: 0 };
  /** The same, of the rows that ask for a generated secret. */
  readonly secrets = { created: 0, unchanged: 0, deleted: 0 };
  readonly problems = new Problems(MOST_PROBLEMS_SHOWN);
  /** The first of the rows that are passed over although they ask for something else. */
  readonly remarks: string[] = [];
  remarkCount = 0;
  rows = 0;

  add(result: Answered | Faulty, place: string): void {
    this.rows++;
    if ('problem' in result) return this.problems.add(place, result.problem);
    const { entry, effect, remark } = result;
    if (effect === 'refused') return this.problems.add(place, remark ?? '');
    this.counts[effect]++;
    if (entry.wantsSecret) this.secrets[effect]++;
    if (remark && ++this.remarkCount <= MOST_REMARKS_SHOWN) {
      this.remarks.push(`${place}: ${remark}`);
    }
  }
}

const isEntry = (it: Entry | Faulty): it is Entry => 'key' in it;
const lineOf = (it: Answered | Faulty): number => ('entry' in it ? it.entry : it).line;

/** The two passes over a file. Neither holds more than a few batches of it. */
export class RowImport {
  constructor(
    private readonly kind: RowKind,
    private readonly source: RowSource,
    private readonly entries: EntryMaker,
    private readonly admin: AdminClient,
  ) {}

  async check(advance: (rows: number) => void): Promise<Plan> {
    const plan = new Plan();
    const checked = pipelined(this.batches(), async (batch) => [
      ...batch.filter((it): it is Faulty => !isEntry(it)),
      ...(await sendRows(this.admin, batch.filter(isEntry), true)),
    ]);
    for await (const results of checked) {
      for (const result of results.sort((a, b) => lineOf(a) - lineOf(b)))
        plan.add(result, this.source.placeOf(lineOf(result)));
      advance(plan.rows);
    }
    return plan;
  }

  /** After a check without problems. A refusal now comes from a change that was made meanwhile. */
  async write(secrets: SecretsFile | undefined, advance: (rows: number) => void): Promise<void> {
    let rows = 0;
    const written = pipelined(this.readyBatches(secrets), (batch) =>
      sendRows(this.admin, batch, false),
    );
    for await (const results of written) {
      const refused = results.find(({ effect }) => effect === 'refused');
      if (refused) throw new Error(`${this.source.placeOf(refused.entry.line)}: ${refused.remark}`);
      advance((rows += results.length));
    }
  }

  private async *batches(weightOf?: RowKind['weightOf']): AsyncGenerator<Array<Entry | Faulty>> {
    this.entries.restart();
    for await (const rows of this.source.rows()) {
      const entries = rows.map((row) => this.entries.of(row));
      yield* batchesOf(entries, (it) => (weightOf && isEntry(it) ? weightOf(it) : 1));
    }
  }

  private async *readyBatches(secrets: SecretsFile | undefined): AsyncGenerator<Entry[]> {
    for await (const batch of this.batches(this.kind.weightOf)) {
      const entries = batch.filter(isEntry);
      if (secrets) await this.giveSecrets(entries, secrets);
      yield entries;
    }
  }

  /** Only the server knows which of them are new, and which IDs those will have. */
  private async giveSecrets(entries: Entry[], file: SecretsFile): Promise<void> {
    const { field = '', owner = [] } = this.kind.secrets ?? {};
    const wanting = entries.filter(({ wantsSecret }) => wantsSecret);
    const fresh = (await sendRows(this.admin, wanting, true)).filter(
      ({ effect }) => effect === 'created',
    );
    if (fresh.length === 0) return;
    const secrets = await file.secretsFor(
      fresh.map(({ id, entry }) => ({ id, cells: owner.map((name) => entry.fields[name]) })),
    );
    fresh.forEach(({ entry }, i) => (entry.fields[field] = secrets[i]));
  }
}
