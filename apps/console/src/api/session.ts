import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import { allows, type Need, type Powers } from '@doorward/rights';

export type Session = Powers & { name: string };

export const SessionContext = createContext<Session>({
  name: '',
  isRoot: false,
  rights: [],
  readOnly: true,
});

/** For hiding what would be refused. The services decide. */
export function useMay(): (need: Need) => boolean {
  const session = useContext(SessionContext);
  return (need) => allows(session, need);
}
