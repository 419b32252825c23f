import type { JSX } from 'preact';
import { Link } from 'wouter-preact';
import type { Licence } from '../api/entities.js';
import { Page } from '../ui/page.js';
import { SearchedList } from '../ui/searched-list.js';
import { Faint } from '../ui/values.js';
import { LICENCE_COLUMNS, NewLicence, licenceActionsOf } from './licence-actions.js';

export function LicencesPage(): JSX.Element {
  return (
    <Page
      title="Licences"
      lead="Who may run which program, and until when. The newest come first."
      actions={<NewLicence />}
    >
      <SearchedList<Licence>
        path="licences"
        filters={{ username: "Client's whole name" }}
        columns={{
          Client: ({ clientId, username }) =>
            username === null ? (
              <Faint>Deleted</Faint>
            ) : (
              <Link href={`/clients/${clientId}`}>{username}</Link>
            ),
          ...LICENCE_COLUMNS,
        }}
        actions={licenceActionsOf}
        empty={
          <>
            There are no licences yet. Create a <Link href="/scopes">scope</Link> and a{' '}
            <Link href="/clients">client</Link>, and then choose New licence.
          </>
        }
      />
    </Page>
  );
}
