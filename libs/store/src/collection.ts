import { randomInt } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import { Refusal } from '@doorward/errors';
import { inSlices } from '@doorward/runtime';
import { DuplicateKey } from './driver.js';
import type { KeyCount, KeyRange, NewRow, Row, Staleness, Table } from './driver.js';
import type { FirstKeys } from './first-keys.js';
import { compareKeys, encodeKey, type KeyPart } from './index-key.js';
import type { IndexSpec, Indexes, MultikeySpec } from './indexes.js';
import { boundsOf, cursorOf, keyRangeOf, type Bounds, type Range } from './range.js';
import { skipScan, type Search } from './skip-scan.js';
import { unionOf, type Scan } from './union.js';

/** JSON values under fixed field names. Users' text belongs in the values. */
export interface Entity {
  readonly id: string;
}

/** An entity as it was read. Its revision makes the next write conditional. */
export type Stored<T> = T & { readonly revision: number };

export interface CollectionSpec<T, Index extends string = string> {
  readonly name: string;
  readonly indexes: Record<Index, IndexSpec<T> | MultikeySpec<T>>;
}

export interface Page<T> {
  items: T[];
  next: string | null;
}

export interface Update<T> {
  entity: Stored<T>;
  changed: boolean;
}

interface Entry<T> {
  entity: Stored<T>;
  key: () => string;
}

/** One command counts no more keys than this, so that none takes long. */
const COUNT_STEP = 50_000;

/** How long an update goes on losing to other writers before it gives up. */
const CONTENTION_MS = 5000;

/** SQLite answers without leaving the event loop, which a long walk would hold up. */
const othersTurn = (): Promise<void> => setImmediate();

/** The document port. Every read is by ID or on a declared index. */
export class Collection<T extends Entity, Index extends string = string> {
  constructor(
    private readonly indexes: Indexes<T>,
    private readonly table: Table,
    private readonly firstKeys: FirstKeys,
  ) {}

  async get(id: string, staleness?: Staleness): Promise<Stored<T> | undefined> {
    const row = await this.table.get(id, staleness);
    return row && this.entityOf(row);
  }

  /** The entity with this key in a unique index. */
  async find(index: Index, key: KeyPart[]): Promise<Stored<T> | undefined> {
    const row = await this.table.find(index, encodeKey(key));
    return row && this.entityOf(row);
  }

  /** Whether a stored entity has the key that this one would get in a unique index. */
  async isTaken(index: Index, entity: T): Promise<boolean> {
    const key = this.indexes.partsOf(index, entity);
    return key !== undefined && (await this.find(index, key)) !== undefined;
  }

  async scan(index: Index, range: Range): Promise<Page<Stored<T>>> {
    const found = await this.read(index, range);
    const entries = found.slice(0, range.limit);
    const lastKey = found.length > range.limit ? entries.at(-1)?.key() : undefined;
    return { items: entries.map(({ entity }) => entity), next: lastKey ? cursorOf(lastKey) : null };
  }

  /** Each entity of a range, with the cursor that goes on after it. It reads `limit` at a time. */
  async *walk(
    index: Index,
    range: Range,
  ): AsyncGenerator<[entity: Stored<T>, cursor: () => string]> {
    for (let { cursor } = range; ; await othersTurn()) {
      const found = await this.read(index, { ...range, cursor });
      const entries = found.slice(0, range.limit);
      for (const { entity, key } of entries) yield [entity, () => cursorOf(key())];
      if (found.length <= range.limit) return;
      cursor = cursorOf(entries.at(-1)?.key() ?? '');
    }
  }

  /** From the index alone. Once it has reached `enough` it may stop. */
  async count(index: Index, bounds: Bounds, enough = Infinity): Promise<number> {
    const [first, end] = boundsOf(bounds);
    const limit = Math.min(enough, COUNT_STEP);
    let total = 0;
    const countIn = async (name: string): Promise<void> => {
      for (let start: string | undefined = first; start && total < enough; await othersTurn()) {
        const { count, next }: KeyCount = await this.table.count(name, { start, end, limit });
        total += count;
        start = next;
      }
    };
    await Promise.all(this.indexes.behind(index).map(countIn));
    return total;
  }

  /** Every page of a range, in turn. */
  async *pages(index: Index, range: Range): AsyncGenerator<Array<Stored<T>>> {
    let { cursor } = range;
    do {
      const page = await this.scan(index, { ...range, cursor });
      if (page.items.length > 0) yield page.items;
      cursor = page.next;
    } while (cursor);
  }

  /**
   * Entities by the beginning of a part of their key, whatever the parts before it are. Those whose
   * part is the whole text come first.
   */
  search(index: Index, search: Search): Promise<Page<Stored<T>>> {
    const { parts, startsWith, cursor = null, limit } = search;
    const partsOf = (row: Row): KeyPart[] => this.indexes.partsOf(index, this.entityOf(row)) ?? [];
    const textOf = (entity: T): string =>
      String(this.indexes.partsOf(index, entity)?.[parts.length]);
    const scan = (isWhole: boolean): Scan<Stored<T>> => ({
      read: async (paging) => {
        const found = await skipScan(this.table, index, partsOf, { ...search, ...paging, isWhole });
        return { items: found.rows.map((row) => this.entityOf(row)), next: found.next };
      },
      finds: (it) => (isWhole ? textOf(it) === startsWith : textOf(it).startsWith(startsWith)),
    });
    // Within one group, the index itself has them first.
    return parts.includes(null) && startsWith !== ''
      ? unionOf([scan(true), scan(false)], search)
      : scan(false).read({ cursor, limit });
  }

  /** Each text that follows `equal` in some key, once, for one seek each. */
  async *distinct(index: Index, equal: KeyPart[] = [], first?: string): AsyncGenerator<string> {
    for (let from = first; ;) {
      const [entity] = (await this.scan(index, { equal, from, limit: 1 })).items;
      if (!entity) return;
      const text = String(this.indexes.partsOf(index, entity)?.[equal.length]);
      yield text;
      await othersTurn();
      from = `${text}\0`;
    }
  }

  /** Throws DuplicateKey where a unique index objects. */
  async insert(entity: T, deadline = Infinity): Promise<Stored<T>> {
    const [row, keys] = [rowOf(entity), this.indexes.keysOf(entity)];
    await this.table.insert(row, keys, deadline);
    this.firstKeys.note(keys);
    return this.entityOf(row);
  }

  /** Undefined if its ID, or its key in a unique index, is taken. */
  async insertIfFree(entity: T, deadline = Infinity): Promise<Stored<T> | undefined> {
    try {
      return await this.insert(entity, deadline);
    } catch (error) {
      if (error instanceof DuplicateKey) return undefined;
      throw error;
    }
  }

  /** For background work. It leaves out those whose ID or unique key is taken. */
  async insertAll(entities: readonly T[]): Promise<void> {
    const newRowOf = (it: T): NewRow => ({ row: rowOf(it), keys: this.indexes.keysOf(it) });
    const rows = await inSlices(entities, newRowOf);
    await this.table.insertAll(rows);
    for (const { keys } of rows) this.firstKeys.note(keys);
  }

  /** Undefined if the entity has changed or gone since `current` was read. */
  async replace(current: Stored<T>, next: T, deadline = Infinity): Promise<Stored<T> | undefined> {
    const entity = { ...next, id: current.id };
    const [row, keys] = [rowOf(entity), this.indexes.keysOf(entity)];
    if (!(await this.table.replace(row, keys, current.revision, deadline))) return undefined;
    this.firstKeys.note(keys);
    return this.entityOf(row);
  }

  /**
   * Applies `edit` to the newest version of `known`, again if another writer gets in between.
   * An edit that returns its argument writes nothing. Undefined if the entity is gone.
   */
  async update(
    known: Stored<T>,
    edit: (current: T) => T,
    deadline = Infinity,
  ): Promise<Update<T> | undefined> {
    const giveUpAt = performance.now() + CONTENTION_MS;
    for (let current: Stored<T> | undefined = known; current; current = await this.get(known.id)) {
      const next = edit(current);
      if (next === current) return { entity: current, changed: false };
      const entity = await this.replace(current, next, deadline);
      if (entity) return { entity, changed: true };
      if (performance.now() > giveUpAt) {
        throw new Refusal('unavailable', 'Too many writers are changing this at once.');
      }
    }
    return undefined;
  }

  /**
   * `update` for many, and for an edit that changes no unique key, and nothing at all the second
   * time. If a later write has already replaced one of these, its `changed` may be false.
   */
  async updateAll(
    known: ReadonlyArray<Stored<T>>,
    edit: (current: T) => T,
  ): Promise<Array<Update<T> | undefined>> {
    const planned = await inSlices(known, (current) => {
      const next = edit(current);
      if (next === current) return undefined;
      return { row: rowOf(next), keys: this.indexes.keysOf(next), expected: current.revision };
    });
    const writes = planned.filter((it) => it !== undefined);
    const applied = writes.length > 0 ? await this.table.replaceAll(writes) : [];
    for (const { keys } of writes) this.firstKeys.note(keys);
    const doubtful = new Set(writes.filter((_, i) => !applied[i]));
    const outcomes = known.map(async (entity, i): Promise<Update<T> | undefined> => {
      const write = planned[i];
      if (!write) return { entity, changed: false };
      if (doubtful.has(write)) return this.updateUnlessWritten(write.row, edit);
      return { entity: this.entityOf(write.row), changed: true };
    });
    return Promise.all(outcomes);
  }

  /** `updateAll` for one, which gives the entity as it then is, or undefined if it is gone. */
  async settle(known: Stored<T>, edit: (current: T) => T): Promise<Stored<T> | undefined> {
    return (await this.updateAll([known], edit))[0]?.entity;
  }

  /**
   * Gives entities the same values in some fields, or removes those that are undefined. It costs
   * less than to replace them. False if any is not patched: it has changed since it was read, or
   * would get a new key.
   */
  async patchAll(known: ReadonlyArray<Stored<T>>, values: Partial<T>): Promise<boolean> {
    if (known.length === 0) return true;
    const leaves = this.indexes.leftBy(known, (it) => ({ ...it, ...values }));
    const fields = Object.fromEntries(Object.entries(values).map(([k, it]) => [k, it ?? null]));
    const rows = known.map(({ id, revision }) => ({ id, revision }));
    return leaves !== undefined && this.table.patch({ rows, fields, leaves });
  }

  /** False if the entity has changed or gone since `current` was read. */
  delete(current: Stored<T>, deadline = Infinity): Promise<boolean> {
    return this.table.delete(current.id, current.revision, deadline);
  }

  /** Deletes all in a range, whatever their revisions. What is added meanwhile may stay. */
  async deleteAll(index: Index, range: Range, stop?: AbortSignal): Promise<void> {
    for await (const entities of this.pages(index, range)) {
      await this.table.deleteMany(entities.map(({ id }) => id));
      if (stop?.aborted) return;
    }
  }

  /** Writes the `chosen` entities again, which enters them in the indexes that are new. */
  async rewriteAll(
    index: Index,
    chosen: (entity: T) => boolean,
    stop?: AbortSignal,
    edit = (entity: T): T => entity,
  ): Promise<void> {
    for await (const entities of this.pages(index, { limit: 500 })) {
      await Promise.all(
        entities.filter(chosen).map((known) => this.settle(known, (it) => ({ ...edit(it) }))),
      );
      await othersTurn();
      if (stop?.aborted) return;
    }
  }

  private async updateUnlessWritten(
    row: Row,
    edit: (current: T) => T,
  ): Promise<Update<T> | undefined> {
    const current = await this.get(row.id);
    if (current?.revision === row.revision) return { entity: current, changed: true };
    return current && this.update(current, edit);
  }

  /** One more than `limit` if there are, in order. Few callers need every key. */
  private async read(index: Index, range: Range): Promise<Array<Entry<T>>> {
    const keyRange = keyRangeOf(range);
    const readFrom = async (name: string): Promise<Array<Entry<T>>> =>
      range.isPoll && (await this.isKnownEmpty(name, range)) ? [] : this.entriesIn(name, keyRange);
    const all = await Promise.all(this.indexes.behind(index).map(readFrom));
    const filled = all.filter((entries) => entries.length > 0);
    if (filled.length <= 1) return filled[0] ?? [];
    const merged = new Map(filled.flat().map((entry) => [entry.key(), entry]));
    return [...merged]
      .sort(([a], [b]) => (range.descending ? compareKeys(b, a) : compareKeys(a, b)))
      .map(([, entry]) => entry);
  }

  private isKnownEmpty(name: string, bounds: Bounds): Promise<boolean> {
    return this.firstKeys.isEmpty(name, bounds, async (start, end) => {
      const range = { start, end, descending: false, limit: 1, mayBeStale: true };
      const [first] = await this.entriesIn(name, range);
      return first?.key();
    });
  }

  private async entriesIn(name: string, range: KeyRange): Promise<Array<Entry<T>>> {
    return (await this.table.scan(name, range)).map((row) => {
      const entity = this.entityOf(row);
      return { entity, key: () => this.indexes.keyOf(name, entity) ?? '' };
    });
  }

  private entityOf({ id, revision, body }: Row): Stored<T> {
    return Object.assign({}, body, { id, revision }) as Stored<T>;
  }
}

function rowOf(entity: Entity): Row {
  const { id, revision: _replaced, ...body } = entity as Entity & { revision?: number };
  // Random rather than counted: an ID that is deleted and used again does not repeat revisions.
  return { id, revision: randomInt(2 ** 48 - 1), body };
}
