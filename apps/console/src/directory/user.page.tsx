import type { JSX } from 'preact';
import { api } from '../api/client.js';
import type { Client, User } from '../api/entities.js';
import { useMay } from '../api/session.js';
import { useLoad } from '../api/use-load.js';
import { Action } from '../ui/action.js';
import { Delete, History, SetPassword, StatusActions, type Subject } from '../ui/entity-actions.js';
import { EntityPage } from '../ui/entity-page.js';
import { Page } from '../ui/page.js';
import { Badge, Facts, Name, Time } from '../ui/values.js';
import { UserAccess } from './user-access.js';
import { UserGroups } from './user-groups.js';
import { UserProperties } from './user-properties.js';

const UP: [string, string] = ['Users', '/users'];

function EndAccess({ user }: { user: User }): JSX.Element {
  return (
    <Action
      label="End all access"
      title="End all access?"
      tone="danger"
      need="directory:write"
      run={() => api.delete(`users/${user.id}/access`)}
      done="All access ended"
    >
      <p>
        <Name>{user.username}</Name> will be shut out of every protocol at once:
      </p>
      <ul>
        <li>Their password is refused, and Kaa is told to close their connections.</li>
        <li>Their licence sessions end.</li>
        <li>Their certificates and SPXP profiles are suspended.</li>
        <li>The devices of those profiles are revoked.</li>
      </ul>
      <p>You can resume the user, each certificate and each profile later.</p>
    </Action>
  );
}

function Loaded({ user }: { user: User }): JSX.Element {
  const { id, username, status } = user;
  const of: Subject = {
    path: `users/${id}`,
    need: 'directory:write',
    noun: 'user',
    name: username,
  };
  // Deleted as a client, they leave no nameless licences behind.
  const client = useLoad<Client>(useMay()('licences:write') ? `clients/${id}` : null).data;
  return (
    <Page
      title={username}
      up={UP}
      actions={
        <>
          <History id={id} />
          <SetPassword of={of} />
          <StatusActions of={of} status={status} />
          <Delete of={client ? { ...of, path: `clients/${id}` } : of} leaveFor="/users">
            Their {client ? 'licences, memberships' : 'memberships'} and properties go too.
            Certificates and profiles stay as they are, so end all access first.
          </Delete>
          <span class="prominent">
            <EndAccess user={user} />
          </span>
        </>
      }
    >
      <Facts
        of={{
          Status: <Badge state={status} />,
          Realm: user.realm,
          Password: user.hasPassword ? 'Set' : null,
          Created: <Time at={user.createdAt} />,
          'Client ID': <code>{user.clientId}</code>,
        }}
      />
      <UserAccess user={user} />
      <UserGroups user={user} />
      <UserProperties user={user} />
    </Page>
  );
}

export function UserPage({ id }: { id: string }): JSX.Element {
  return (
    <EntityPage<User> path={`users/${id}`} up={UP}>
      {(user) => <Loaded user={user} />}
    </EntityPage>
  );
}
