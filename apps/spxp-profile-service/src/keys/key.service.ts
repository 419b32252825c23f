import { Injectable } from '@nestjs/common';
import { inBatches } from '@doorward/entities';
import { Refusal } from '@doorward/errors';
import type { Call } from '@doorward/runtime';
import { PackageRepository } from '../connections/package.repository.js';
import { PackageService } from '../connections/package.service.js';
import type { JsonObject } from '../wire/json-object.js';
import { formatKeyTree, keyTreeOf, leavesOf, readKey, setLeaf, splitAudience } from './key-set.js';
import type { KeyPath, KeyTree } from './key-set.js';
import { KeyShelves } from './key-shelves.js';
import { KeyRepository, type Shelf } from './key.repository.js';

/** Of the time that a request has, the share after which the keys left are to be sent again. */
const WRITING_SHARE = 0.7;

const RETRY = 'err_retry';

function retryIfPassing(error: unknown): string {
  if (['unavailable', 'too-late'].includes(Refusal.from(error).kind)) return RETRY;
  throw error;
}

/** PME 8: the owner's side of the keys. */
@Injectable()
export class KeyService {
  constructor(
    private readonly keys: KeyRepository,
    private readonly shelves: KeyShelves,
    private readonly packages: PackageRepository,
    private readonly exchanges: PackageService,
  ) {}

  /** Gives the same three levels, with an outcome in the place of each key. */
  async add(profileId: string, set: JsonObject, call: Call): Promise<string> {
    const tree = keyTreeOf(set);
    const deadline = Date.now() + (call.deadline - Date.now()) * WRITING_SHARE;
    const byPackage = new Map<string | undefined, Array<[KeyPath, string]>>();
    for (const audience of tree.keys()) {
      const { establishId } = splitAudience(audience);
      const leaves = byPackage.get(establishId) ?? [];
      byPackage.set(establishId, leaves);
      for (const leaf of leavesOf(tree, audience)) leaves.push(leaf);
    }
    for (const [establishId, leaves] of byPackage) {
      if (Date.now() > deadline) for (const [path] of leaves) setLeaf(tree, path, RETRY);
      else await this.stock({ profileId, establishId, deadline }, leaves, tree);
    }
    return formatKeyTree(tree);
  }

  /** Nothing cascades: a key that no reader can open any longer stays. */
  async remove(profileId: string, [target = '', ...below]: string[]): Promise<void> {
    const { audience, establishId } = splitAudience(target);
    // Keys that came into force after this call would let a removed peer back in.
    if (establishId === undefined) await this.exchanges.settleKeys(profileId);
    const shelf = await this.shelfOf(profileId, establishId);
    if (!shelf || !(await this.keys.remove(shelf, [audience, ...below]))) {
      throw new Refusal('not-found', 'There is no such key.');
    }
  }

  private async stock(
    {
      profileId,
      establishId,
      deadline,
    }: { profileId: string; establishId?: string; deadline: number },
    leaves: Array<[KeyPath, string]>,
    outcomes: KeyTree,
  ): Promise<void> {
    const shelf = await this.shelfOf(profileId, establishId);
    const store = shelf && this.shelves.stocker(shelf, deadline);
    const results = await inBatches(leaves, async ([path, text]) => {
      const key = readKey({ ...path, audience: splitAudience(path.audience).audience }, text);
      if (typeof key === 'string') return key;
      if (!store) return 'error: no package is prepared under this establishId';
      if (Date.now() > deadline) return RETRY;
      return store(key).then((isNew) => (isNew ? 'ok' : 'err_exists'), retryIfPassing);
    });

    // If the package was exchanged or replaced meanwhile, these keys may have come too late.
    const isOvertaken =
      (await this.shelfOf(profileId, establishId))?.offer?.id !== shelf?.offer?.id;
    leaves.forEach(([path], i) => {
      const result = results[i] ?? RETRY;
      setLeaf(outcomes, path, isOvertaken && result === 'ok' ? RETRY : result);
    });
  }

  private async shelfOf(profileId: string, establishId?: string): Promise<Shelf | undefined> {
    if (establishId === undefined) return { profileId, offer: null };
    const prepared = await this.packages.find(profileId, establishId);
    return prepared && { profileId, offer: prepared.offer };
  }
}
