import { Collection, type CollectionSpec, type Entity } from './collection.js';
import type { Driver } from './driver.js';

/** An app's collections, on either adapter. */
export class Store {
  constructor(private readonly driver: Driver) {}

  /** Opens a collection, and creates it and its indexes where they are missing. */
  async collection<T extends Entity, Index extends string>(
    spec: CollectionSpec<T, Index>,
  ): Promise<Collection<T, Index>> {
    return new Collection(spec, await this.driver.table(spec.name, Object.keys(spec.indexes)));
  }

  close(): Promise<void> {
    return this.driver.close();
  }
}
