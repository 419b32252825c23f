import type { IndexKeys } from './driver.js';
import { encodeKey, type KeyPart } from './index-key.js';

export interface IndexSpec<T> {
  readonly unique?: true;
  /** An entity without a key is left out of the index. */
  key(entity: T): KeyPart[] | undefined;
}

/** An index in which an entity may have several keys. A range must not hold two of one entity. */
export interface MultikeySpec<T> {
  readonly maxKeys: number;
  keys(entity: T): KeyPart[][];
}

const isSame = (a: unknown, b: unknown): boolean =>
  Array.isArray(a) && Array.isArray(b)
    ? a.length === b.length && a.every((part, i) => isSame(part, b[i]))
    : a === b;

/** A collection's indexes as its table has them: with one key for each row at most. */
export class Indexes<T extends { readonly id: string }> {
  private readonly declared: Array<[string, IndexSpec<T> | MultikeySpec<T>]>;
  private readonly specs = new Map<string, IndexSpec<T>>();
  private readonly slots = new Map<string, string[]>();

  constructor(declared: Record<string, IndexSpec<T> | MultikeySpec<T>>) {
    this.declared = Object.entries(declared);
    for (const [name, spec] of this.declared) {
      if ('key' in spec) {
        this.specs.set(name, spec);
        continue;
      }
      const slots = Array.from({ length: spec.maxKeys }, (_, i) => `${name}${i}`);
      slots.forEach((slot, i) => this.specs.set(slot, { key: (it) => spec.keys(it)[i] }));
      this.slots.set(name, slots);
    }
  }

  get names(): string[] {
    return [...this.specs.keys()];
  }

  get nonUnique(): string[] {
    return this.names.filter((name) => !this.specs.get(name)?.unique);
  }

  /** The table's indexes behind a declared one. The nth of a multikey index has each nth key. */
  behind(index: string): string[] {
    return this.slots.get(index) ?? [index];
  }

  partsOf(name: string, entity: T): KeyPart[] | undefined {
    const index = this.specs.get(name);
    const parts = index?.key(entity);
    // With the ID at its end every key is distinct, so a cursor is exact.
    return parts && !index?.unique ? [...parts, entity.id] : parts;
  }

  keyOf(name: string, entity: T): string | undefined {
    const parts = this.partsOf(name, entity);
    return parts && encodeKey(parts);
  }

  keysOf(entity: T): IndexKeys {
    const keys: IndexKeys = {};
    const id = encodeKey([entity.id]).slice(1);
    for (const [name, spec] of this.declared) {
      if ('key' in spec) {
        const parts = spec.key(entity);
        if (parts) keys[name] = spec.unique ? encodeKey(parts) : encodeKey(parts) + id;
        continue;
      }
      const slots = this.behind(name);
      spec.keys(entity).forEach((parts, i) => (keys[slots[i] as string] = encodeKey(parts) + id));
    }
    return keys;
  }

  /** The indexes that an edit takes entities out of, or undefined if it does more to their keys. */
  leftBy(entities: readonly T[], edit: (entity: T) => T): string[] | undefined {
    const edited = entities.map(edit);
    const left: string[] = [];
    for (const [name, spec] of this.declared) {
      const keysOf = (it: T): unknown => ('key' in spec ? spec.key(it) : spec.keys(it));
      if (edited.every((it, i) => isSame(keysOf(it), keysOf(entities[i] as T)))) continue;
      if (edited.some(keysOf)) return undefined;
      left.push(name);
    }
    return left;
  }
}
