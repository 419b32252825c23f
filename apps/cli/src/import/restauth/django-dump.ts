import { z } from 'zod';
import type { ImportedService, ImportedTies, ImportedUser } from '@doorward/contracts';
import type { Problems } from '../problems.js';
import type { Directory } from './directory.js';

const pk = z.int();
const serviceKey = z.union([z.tuple([z.string()]), pk]);
const naturalKey = z.array(z.string(), 'It is a number. Dump again with --natural-foreign.');

const Row = z.object({ model: z.string(), pk: z.unknown().optional(), fields: z.unknown() });
const account = { username: z.string(), password: z.string().nullable() };
const Service = z.object({
  ...account,
  is_active: z.boolean().default(true),
  is_superuser: z.boolean().default(false),
  user_permissions: z.array(naturalKey).default([]),
});
const Address = z.object({ address: z.string(), services: z.array(serviceKey) });
const User = z.object(account);
const Property = z.object({ user: pk, key: z.string(), value: z.string() });
const Group = z.object({
  name: z.string(),
  service: serviceKey.nullable(),
  users: z.array(pk).default([]),
  groups: z.array(pk).default([]),
});

/** What `dumpdata` makes of the reference server's database. Rows of other models are passed over. */
export function fromDjangoDump(json: unknown[], problems: Problems): Directory {
  const rows = json.flatMap((value, i) => {
    const row = problems.parse(`Row ${i + 1}`, Row, value);
    return row ? [{ ...row, subject: `Row ${i + 1} (${row.model})` }] : [];
  });

  let used = 0;
  function rowsOf<Fields>(
    model: string,
    schema: z.ZodType<Fields>,
  ): Array<Fields & { pk: unknown; subject: string }> {
    return rows
      .filter((row) => row.model.toLowerCase() === model)
      .flatMap(({ pk, subject, fields }) => {
        used++;
        const parsed = problems.parse(subject, schema, fields);
        return parsed ? [{ ...parsed, pk, subject }] : [];
      });
  }

  /** The entries that a row refers to. */
  function follow<T>(
    { subject }: { subject: string },
    kind: string,
    entries: Map<unknown, T>,
    keys: Array<number | [string]>,
  ): T[] {
    return keys.flatMap((key) => {
      const entry = entries.get(Array.isArray(key) ? key[0] : key);
      if (!entry)
        problems.add(
          subject,
          `It refers to the ${kind} ${JSON.stringify(key)}, which is not in the file.`,
        );
      return entry ? [entry] : [];
    });
  }

  const passwordOf = (text: string | null): ImportedUser['password'] => ({
    form: 'hash',
    text: text ?? '',
  });
  const directory: Directory = { services: [], users: [], groups: [] };

  const services = new Map<unknown, ImportedService>();
  for (const row of rowsOf('auth.user', Service)) {
    const own = row.is_superuser ? null : row.user_permissions.flatMap(([name]) => name ?? []);
    // To Django an inactive account has no permissions, and a superuser has all.
    const permissions = row.is_active ? own : [];
    const service = {
      name: row.username,
      password: passwordOf(row.password),
      permissions,
      hosts: [],
    };
    directory.services.push(service);
    services.set(row.pk, service).set(row.username, service);
  }
  for (const row of rowsOf('services.serviceaddress', Address)) {
    for (const service of follow(row, 'service', services, row.services))
      service.hosts?.push(row.address);
  }

  const users = new Map<unknown, ImportedUser>();
  for (const row of rowsOf('users.serviceuser', User)) {
    const user = { name: row.username, password: passwordOf(row.password), properties: [] };
    directory.users.push(user);
    users.set(row.pk, user);
  }
  for (const row of rowsOf('users.property', Property)) {
    follow(row, 'user', users, [row.user])[0]?.properties.push({ name: row.key, value: row.value });
  }

  const groupRows = rowsOf('groups.group', Group).map((row) => {
    const [owner] = follow(row, 'service', services, row.service === null ? [] : [row.service]);
    return { ...row, group: { name: row.name, service: owner?.name ?? null } };
  });
  const groups = new Map(groupRows.map(({ pk, group }) => [pk, group]));
  directory.groups = groupRows.map((row): ImportedTies => ({
    group: row.group,
    users: follow(row, 'user', users, row.users).map(({ name }) => name),
    subgroups: follow(row, 'group', groups, row.groups),
  }));

  if (rows.length > 0 && used === 0)
    problems.add('The file', "None of its rows is of a RestAuth server's models.");
  return directory;
}
