import { Injectable } from '@nestjs/common';
import type { Paging } from '@doorward/contracts';
import { Bookkeeping, EntityService, newEntity } from '@doorward/entities';
import { Refusal } from '@doorward/errors';
import { InputRules } from '@doorward/input';
import type { Actor } from '@doorward/runtime';
import type { Page } from '@doorward/store';
import { LicenceRepository } from '../licences/licence.repository.js';
import { ScopeRepository, type Scope } from './scope.repository.js';

@Injectable()
export class ScopeService extends EntityService<Scope> {
  constructor(
    private readonly scopes: ScopeRepository,
    private readonly licences: LicenceRepository,
    private readonly rules: InputRules,
    books: Bookkeeping,
  ) {
    super('scope', scopes, books);
  }

  async create(actor: Actor, name: string): Promise<Scope> {
    const scope = { ...newEntity(this.clock.now()), name: this.rules.newName('name', name) };
    return this.add(actor, scope, 'There is already a scope of that name.');
  }

  list(name: string | null, paging: Paging): Promise<Page<Scope>> {
    return this.scopes.list(name, paging);
  }

  override async delete(actor: Actor, id: string): Promise<void> {
    if (await this.licences.existFor((await this.get(id)).name)) {
      throw new Refusal('conflict', 'Licences have this scope. Change or delete them first.');
    }
    await super.delete(actor, id);
  }

  async assertExists(name: string): Promise<void> {
    if (await this.scopes.has(this.rules.name('scope', name))) return;
    throw new Refusal('invalid', 'That scope does not exist.', { code: 'unknown-scope' });
  }

  protected override auditedAs({ name }: Scope): object {
    return { name };
  }
}
