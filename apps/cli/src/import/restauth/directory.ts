import type {
  GroupName,
  ImportPremises,
  ImportedService,
  ImportedTies,
  ImportedUser,
} from '@doorward/contracts';
import { normaliseName } from '@doorward/input';
import { subjectOf, type Problems } from '../problems.js';

/** What a file holds, in either format. */
export interface Directory {
  services: ImportedService[];
  users: ImportedUser[];
  groups: ImportedTies[];
}

const groupKey = ({ name, service }: GroupName): string =>
  JSON.stringify([service, normaliseName(name)]);

/** Finds entries that would become one, and gives what the file names without bringing it. */
export function premisesOf(
  { services, users, groups }: Directory,
  problems: Problems,
): ImportPremises {
  function outside<T>(
    kind: string,
    brought: T[],
    named: T[],
    keyOf: (it: T) => string,
    nameOf: (it: T) => string,
  ): T[] {
    const byKey = new Map<string, T>();
    for (const entry of brought) {
      const twin = byKey.get(keyOf(entry));
      if (twin === undefined) byKey.set(keyOf(entry), entry);
      else
        problems.add(
          subjectOf(kind, nameOf(entry)),
          `It has the same name as ${JSON.stringify(nameOf(twin))}.`,
        );
    }
    return [...new Map(named.map((it) => [keyOf(it), it]))]
      .filter(([key]) => !byKey.has(key))
      .map(([, it]) => it);
  }

  const namesOf = (entries: Array<{ name: string }>): string[] => entries.map(({ name }) => name);
  const own = groups.map(({ group }) => group);
  const owners = own.flatMap(({ service }) => service ?? []);
  return {
    services: outside('service', namesOf(services), owners, String, String),
    users: outside(
      'user',
      namesOf(users),
      groups.flatMap((it) => it.users),
      normaliseName,
      String,
    ),
    groups: outside(
      'group',
      own,
      groups.flatMap((it) => it.subgroups),
      groupKey,
      (it) => it.name,
    ),
  };
}
