import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { useSearchParams } from 'wouter-preact';
import { withQuery, type Query } from '../api/client.js';
import { PagedList, type PagedListProps } from './paged-list.js';

const TYPING_MS = 200;

/** The value, once it has stopped changing. */
export function useSettled<T>(value: T): T {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), TYPING_MS);
    return () => clearTimeout(timer);
  }, [value]);
  return settled;
}

type Filters = Record<string, string>;

interface SearchedListProps<Item> extends PagedListProps<Item> {
  /** Labels by query parameter. */
  filters: Filters;
  /** Those of them that take a day. */
  days?: string[];
  /** Where the admin API is not asked with the filters as they are. */
  queryOf?: (filters: Partial<Filters>) => Query;
}

/** A list under its search fields. They live in the URL, so a search can be linked to. */
export function SearchedList<Item extends { id: string }>(
  props: SearchedListProps<Item>,
): JSX.Element {
  const { filters, days = [], queryOf = (it) => it, path, empty, ...list } = props;
  const [params, setParams] = useSearchParams();
  const settled = new URLSearchParams(useSettled(String(params)));
  const given = Object.fromEntries(Object.keys(filters).map((it) => [it, settled.get(it)?.trim()]));

  const set = (name: string, value: string): void => {
    const entries = Object.entries({ ...Object.fromEntries(params), [name]: value });
    setParams(new URLSearchParams(entries.filter(([, it]) => it !== '')), { replace: true });
  };
  const isSearching = Object.values(given).some(Boolean);
  return (
    <>
      <div class="filters" role="search">
        {Object.entries(filters).map(([name, label]) => (
          <label key={name} class="field">
            <span>{label}</span>
            <input
              type={days.includes(name) ? 'date' : 'search'}
              value={params.get(name) ?? ''}
              autocapitalize="off"
              spellcheck={false}
              onInput={({ currentTarget }) => set(name, currentTarget.value)}
            />
          </label>
        ))}
      </div>
      <PagedList
        {...list}
        path={withQuery(path, queryOf(given))}
        empty={isSearching ? 'Nothing matches. Check the spelling, or clear the search.' : empty}
      />
    </>
  );
}
