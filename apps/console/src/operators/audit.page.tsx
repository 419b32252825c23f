import type { JSX } from 'preact';
import { Link } from 'wouter-preact';
import { withQuery } from '../api/client.js';
import { Page } from '../ui/page.js';
import { SearchedList } from '../ui/searched-list.js';
import { Badge, Faint, Time } from '../ui/values.js';

interface AuditLine {
  id: string;
  at: string;
  actor: string;
  address: string | null;
  action: string;
  entity: {
    type: string;
    id: string;
    name?: string;
    groupId?: string;
    userId?: string;
    subgroupId?: string;
  };
  outcome: string;
}

/** The end of a day, where the operator is. */
function endOf(day: string | undefined): string | undefined {
  const end = new Date(`${day}T24:00`);
  return Number.isNaN(end.getTime()) ? undefined : end.toISOString();
}

function Search({ q, children = q }: { q: string; children?: string }): JSX.Element {
  return <Link href={withQuery('/audit', { q })}>{children}</Link>;
}

function nameOf({ entity: { id, name, groupId, userId, subgroupId } }: AuditLine): JSX.Element {
  if (!groupId) return <Search q={id}>{name ?? id}</Search>;
  // A membership has no name but its two ends.
  return (
    <>
      {userId ? (
        <Link href={`/users/${userId}`}>A user</Link>
      ) : (
        <Link href={`/groups/${subgroupId}`}>A subgroup</Link>
      )}{' '}
      in <Link href={`/groups/${groupId}`}>a group</Link>
    </>
  );
}

export function AuditPage(): JSX.Element {
  return (
    <Page title="Audit log" lead="Changes and sign-ins, the newest first.">
      <SearchedList<AuditLine>
        path="audit"
        filters={{ q: 'Whole actor, action, name or ID', until: 'Up to the end of' }}
        days={['until']}
        queryOf={({ q, until }) => ({ q, before: endOf(until) })}
        columns={{
          Time: (it) => <Time at={it.at} to="second" />,
          Actor: (it) => <Search q={it.actor} />,
          Action: ({ action, outcome }) => (
            <>
              {action} {outcome !== 'done' && <Badge state="outcome unknown" />}
            </>
          ),
          Kind: ({ entity }) => entity.type.replaceAll('-', ' '),
          Name: nameOf,
          Address: (it) => it.address ?? <Faint>None</Faint>,
        }}
        empty="No lines are stored. DOORWARD_AUDIT_TTL says for how long they are kept."
      />
    </Page>
  );
}
