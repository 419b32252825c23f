import { Controller } from '@nestjs/common';
import { Handles } from '@doorward/bus/server';
import { RestAuth } from '@doorward/contracts';
import type * as avro from '@doorward/contracts';
import { Refusal } from '@doorward/errors';
import { normaliseName } from '@doorward/input';
import type { Call } from '@doorward/runtime';
import { ServiceGate } from '../service-accounts/service-gate.js';
import { valueOf, type Properties } from '../users/properties.js';
import { UserService } from '../users/user.service.js';
import { Lookups, missing } from './lookups.js';
import { RestAuthRules } from './restauth-rules.js';

@Controller()
export class RestAuthPropertiesController {
  constructor(
    private readonly gate: ServiceGate,
    private readonly find: Lookups,
    private readonly rules: RestAuthRules,
    private readonly users: UserService,
  ) {}

  @Handles(RestAuth.listProperties)
  async list(
    { login, user }: avro.RestAuthListPropertiesRequest,
    call: Call,
  ): Promise<avro.Property[]> {
    const service = await this.gate.admit(login, call, 'props_list');
    return [...((await this.find.wholeUser(service, user)).properties ?? [])];
  }

  @Handles(RestAuth.createProperty)
  async create(
    request: avro.RestAuthCreatePropertyRequest,
    call: Call,
  ): Promise<avro.WrittenProperty> {
    const service = await this.gate.admit(request.login, call, 'prop_create');
    const user = await this.find.wholeUser(service, request.user);
    const property = this.rules.property(request.property);
    const adding = (current: Properties): avro.Property[] => {
      if (valueOf(current, property.name) === undefined) return [property];
      throw new Refusal('conflict', 'The user already has that property.');
    };
    if (request.dryRun) this.users.propertiesAfter(user, adding);
    else await this.users.changeProperties(service, user.id, adding);
    return { user: user.username, name: property.name, previous: null };
  }

  @Handles(RestAuth.mergeProperties)
  async merge(
    { login, user, properties }: avro.RestAuthMergePropertiesRequest,
    call: Call,
  ): Promise<void> {
    const service = await this.gate.admit(login, call, 'prop_create');
    const { id } = await this.find.user(service, user);
    const checked = properties.map((property) => this.rules.property(property));
    await this.users.changeProperties(service, id, () => checked);
  }

  @Handles(RestAuth.getProperty)
  async get({ login, user, name }: avro.RestAuthGetPropertyRequest, call: Call): Promise<string> {
    const service = await this.gate.admit(login, call, 'prop_get');
    const value = valueOf(
      (await this.find.wholeUser(service, user)).properties,
      normaliseName(name),
    );
    if (value === undefined) throw missing('property');
    return value;
  }

  @Handles(RestAuth.setProperty)
  async set(request: avro.RestAuthSetPropertyRequest, call: Call): Promise<avro.WrittenProperty> {
    const service = await this.gate.admit(request.login, call, 'prop_set');
    const { id, username } = await this.find.user(service, request.user);
    const property = this.rules.property(request.property);
    let previous: string | null = null;
    await this.users.changeProperties(service, id, (current) => {
      previous = valueOf(current, property.name) ?? null;
      return [property];
    });
    return { user: username, name: property.name, previous };
  }

  @Handles(RestAuth.deleteProperty)
  async delete(request: avro.RestAuthDeletePropertyRequest, call: Call): Promise<void> {
    const service = await this.gate.admit(request.login, call, 'prop_delete');
    const { id } = await this.find.user(service, request.user);
    const name = normaliseName(request.name);
    await this.users.changeProperties(service, id, (current) => {
      if (valueOf(current, name) === undefined) throw missing('property');
      return [{ name, value: null }];
    });
  }
}
