import type { JSX } from 'preact';
import { isNotFound } from '../api/client.js';
import { useLoad } from '../api/use-load.js';
import { Awaited } from './notices.js';
import { Page } from './page.js';

interface EntityPageProps<T> {
  /** In the admin API. */
  path: string;
  up: [label: string, href: string];
  children: (entity: T) => JSX.Element;
}

/** An entity's page, or one that says why it cannot be shown. */
export function EntityPage<T>({ path, up, children }: EntityPageProps<T>): JSX.Element {
  const loaded = useLoad<T>(path);
  const { error } = loaded;
  if (!error) return <Awaited loaded={loaded}>{children}</Awaited>;
  return isNotFound(error) ? (
    <Page title="Not found" up={up}>
      <p class="card empty">{error.message} It may have been deleted.</p>
    </Page>
  ) : (
    <Page title="Not available" up={up}>
      <Awaited loaded={loaded}>{children}</Awaited>
    </Page>
  );
}
