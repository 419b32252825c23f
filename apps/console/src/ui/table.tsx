import type { ComponentChildren, JSX } from 'preact';

export interface TableProps<Item> {
  /** By heading. The first one names the row. */
  columns: Record<string, (item: Item) => ComponentChildren>;
  actions?: (item: Item) => ComponentChildren;
  /** What to do next, if there are no items. */
  empty: ComponentChildren;
}

/** At phone width each row becomes a card, whose cells carry their headings. */
export function Table<Item extends { id: string }>(
  props: TableProps<Item> & { items: Item[] },
): JSX.Element {
  const { items, actions, empty } = props;
  if (items.length === 0) return <p class="card empty">{empty}</p>;
  const columns = Object.entries(props.columns);
  return (
    <div class="card">
      <table>
        <thead>
          <tr>
            {columns.map(([heading]) => (
              <th key={heading} scope="col">
                {heading}
              </th>
            ))}
            {actions && (
              <th scope="col">
                <span class="unseen">Actions</span>
              </th>
            )}
          </tr>
        </thead>
        <tbody>
          {items.map((item) => (
            <tr key={item.id}>
              {columns.map(([heading, cellOf], i) =>
                i === 0 ? (
                  <th key={heading} scope="row">
                    {cellOf(item)}
                  </th>
                ) : (
                  <td key={heading} data-heading={heading}>
                    <div>{cellOf(item)}</div>
                  </td>
                ),
              )}
              {actions && (
                <td class="row-actions">
                  <div class="actions">{actions(item)}</div>
                </td>
              )}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
