import { randomUUID } from 'node:crypto';
import type { ChangeEvent } from '@doorward/events';
import { extended } from '@doorward/runtime';
import type { ManagedEntity } from './entity.js';

/** An entity must stay small enough to be saved, however long JetStream is away. */
const MANY = 100;

/** Records events for the same write. Among many that are pending, one replaces an equal last one. */
export function withEvents<T extends ManagedEntity>(
  entity: T,
  added: Array<Omit<ChangeEvent, 'id'>>,
): T {
  if (added.length === 0) return entity;
  const events = [...(entity.events ?? [])];
  for (const event of added) {
    if (events.length >= MANY && events.at(-1)?.type === event.type) events.pop();
    events.push({ id: randomUUID(), ...event });
  }
  return extended(entity, { events });
}
