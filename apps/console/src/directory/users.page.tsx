import type { JSX } from 'preact';
import { Link } from 'wouter-preact';
import { api } from '../api/client.js';
import type { User } from '../api/entities.js';
import { Create, withPassword } from '../ui/entity-actions.js';
import { Input, NewPassword } from '../ui/fields.js';
import type { FormValues } from '../ui/form-values.js';
import { Page } from '../ui/page.js';
import { SearchedList } from '../ui/searched-list.js';
import { Badge, Time } from '../ui/values.js';

const create = (form: FormValues): Promise<unknown> =>
  withPassword(form, (password) =>
    api.post('users', {
      username: form.text('username'),
      password,
      realm: form.text('realm'),
      clientId: form.text('clientId'),
    }),
  );

export function UsersPage(): JSX.Element {
  return (
    <Page
      title="Users"
      lead="One directory for every protocol. A user's page shows all that they can do."
      actions={
        <Create noun="user" need="directory:write" run={create}>
          <Input label="User name" name="username" required />
          <NewPassword />
          <Input
            label="Realm"
            name="realm"
            placeholder="default"
            hint="A user gets in only where their realm is served."
          />
          <Input
            label="Client ID"
            name="clientId"
            hint="What Kaa knows them by. Their ID, if you leave it empty."
          />
        </Create>
      }
    >
      <SearchedList<User>
        path="users"
        filters={{ q: 'Name begins with', realm: 'Realm' }}
        columns={{
          Name: (it) => <Link href={`/users/${it.id}`}>{it.username}</Link>,
          Realm: (it) => it.realm,
          Status: (it) => <Badge state={it.status} />,
          Created: (it) => <Time at={it.createdAt} />,
        }}
        empty={
          <>
            There are no users yet. Create one with New user, or load a list with{' '}
            <code>doorward import users FILE</code>.
          </>
        }
      />
    </Page>
  );
}
