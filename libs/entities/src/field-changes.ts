import type { FieldChanges, FieldValue } from '@doorward/runtime';

/** They say nothing that the audit line itself does not. */
const LEFT_OUT = new Set(['id', 'version', 'createdAt', 'updatedAt']);

const rawOf = (entity: object | undefined, field: string): unknown =>
  (entity as Record<string, unknown> | undefined)?.[field] ?? null;

function valueOf(entity: object | undefined, field: string): FieldValue {
  const value = rawOf(entity, field);
  if (typeof value === 'number' && /At$|^not(Before|After)$/.test(field))
    return new Date(value).toISOString();
  const isPlain = typeof value !== 'object' || Array.isArray(value);
  return isPlain ? (value as FieldValue) : null;
}

/** Those of `fields` that differ. A creation has no `before`, and a deletion no `after`. */
export function changesBetween(
  before: object | undefined,
  after: object | undefined,
  fields: readonly string[],
): FieldChanges {
  const changes: FieldChanges = {};
  for (const field of fields) {
    if (rawOf(before, field) === rawOf(after, field) || LEFT_OUT.has(field)) continue;
    const [from, to] = [valueOf(before, field), valueOf(after, field)];
    if (JSON.stringify(from) !== JSON.stringify(to)) changes[field] = { from, to };
  }
  return changes;
}

/** Those of `fields` that the entity has, in the same form. */
export function valuesOf(entity: object, fields: readonly string[]): Record<string, FieldValue> {
  const values: Record<string, FieldValue> = {};
  for (const field of fields) if (field in entity) values[field] = valueOf(entity, field);
  return values;
}
