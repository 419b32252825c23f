import { Collection, type CollectionSpec, type Entity } from './collection.js';
import type { Driver } from './driver.js';
import { FirstKeys } from './first-keys.js';
import { Indexes } from './indexes.js';

/** Runs a step of an app's start, again for as long as the store is down or slow. */
export type Retry = <T>(step: () => Promise<T>) => Promise<T>;

/** An app's collections, on either adapter. */
export class Store {
  constructor(
    private readonly driver: Driver,
    /** For what an app reads or writes as it starts. The step must be safe to repeat. */
    readonly retry: Retry = (step) => step(),
  ) {}

  /** Opens a collection, and creates it and its indexes where they are missing. */
  async collection<T extends Entity, Index extends string>(
    spec: CollectionSpec<T, Index>,
  ): Promise<Collection<T, Index>> {
    const indexes = new Indexes<T>(spec.indexes);
    const layout = { name: spec.name, indexes: indexes.names, nonUnique: indexes.nonUnique };
    const table = await this.retry(() => this.driver.table(layout));
    return new Collection(indexes, table, new FirstKeys());
  }

  close(): Promise<void> {
    return this.driver.close();
  }
}
