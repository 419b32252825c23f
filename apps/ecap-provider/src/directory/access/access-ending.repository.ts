import type { Collection, CollectionSpec, Store, Stored } from '@doorward/store';
import type { AccessEnding, Step } from './access-ending.js';

/** Those that wait for spxp-profile-service alone stand apart, and hold up no others. */
export type Waiting = 'here' | 'profiles';

const ACCESS_ENDINGS: CollectionSpec<AccessEnding, 'due'> = {
  name: 'accessEndings',
  indexes: {
    due: { key: ({ steps, dueAt }) => [steps[0] === 'profiles' ? 'profiles' : 'here', dueAt] },
  },
};

export class AccessEndingRepository {
  constructor(private readonly collection: Collection<AccessEnding, 'due'>) {}

  static async open(store: Store): Promise<AccessEndingRepository> {
    return new AccessEndingRepository(await store.collection(ACCESS_ENDINGS));
  }

  insert(ending: AccessEnding, deadline: number): Promise<Stored<AccessEnding>> {
    return this.collection.insert(ending, deadline);
  }

  dueBy(waiting: Waiting, now: number): AsyncGenerator<Array<Stored<AccessEnding>>> {
    return this.collection.pages('due', { equal: [waiting], to: now, limit: 20, isPoll: true });
  }

  /** Does nothing if another replica has recorded its own progress meanwhile. */
  async leave(ending: Stored<AccessEnding>, steps: Step[]): Promise<void> {
    if (steps.length === 0) await this.collection.delete(ending);
    else if (steps.length < ending.steps.length)
      await this.collection.replace(ending, { ...ending, steps });
  }
}
