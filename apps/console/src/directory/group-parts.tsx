import type { JSX } from 'preact';
import { Link } from 'wouter-preact';
import { api, withQuery } from '../api/client.js';
import type { Group } from '../api/entities.js';
import { Action } from '../ui/action.js';
import { PickFrom } from '../ui/fields.js';
import type { TableProps } from '../ui/table.js';
import { Faint, Name } from '../ui/values.js';

export const GROUP_COLUMNS: TableProps<Group>['columns'] = {
  Name: (it) => <Link href={`/groups/${it.id}`}>{it.name}</Link>,
  Service: (it) => it.service ?? <Faint>None</Faint>,
};

export function PickGroup({ realm }: { realm: string }): JSX.Element {
  return (
    <PickFrom<Group>
      label="Group"
      name="groupId"
      search="Name begins with"
      path={withQuery('groups', { realm })}
      optionOf={({ id, name, service }) => [id, service ? `${name} (${service})` : name]}
      ifNone="This realm has no groups. Create one under Groups."
    />
  );
}

export function PickService({ group }: { group?: Group }): JSX.Element {
  const present = group?.service;
  return (
    <PickFrom<{ name: string }>
      label="Service"
      name="service"
      path="services"
      optionOf={({ name }) => [name, name]}
      also={[['', 'None'], ...(present ? [[present, present] as [string, string]] : [])]}
      initial={present ?? ''}
      hint="The RestAuth service that sees this group."
    />
  );
}

interface RemoveProps {
  path: string;
  name: string;
  group: string;
  /** Runs after the removal, and may throw to say that it was not enough. */
  check?: () => Promise<void>;
}

export function RemoveFromGroup({ path, name, group, check }: RemoveProps): JSX.Element {
  return (
    <Action
      label="Remove"
      title="Remove from the group?"
      tone="danger"
      need="directory:write"
      run={() => api.delete(path).then(check)}
      done="Removed from the group"
    >
      <p>
        <Name>{name}</Name> will be taken out of <Name>{group}</Name>.
      </p>
    </Action>
  );
}
