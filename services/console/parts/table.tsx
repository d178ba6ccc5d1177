import type { ComponentChildren, VNode } from "preact";
import { linkWith, useAddress } from "../data/address.js";

/**
 * A heading, its cell, and the cell's classes: `number`, `wide` (takes the rest and is cut short), `half` (shares
 * the rest with another), `wrapped` (not cut short), `bounded`, `quiet`, `actions`, `minor` (gone on a narrow screen).
 */
export type Column<Row> = [heading: string, cell: (row: Row) => ComponentChildren, kind?: string];

interface TableProps<Row> {
  rows: Row[];
  columns: (Column<Row> | false)[];
  keyOf(row: Row): string | number;
  isChosen?(row: Row): boolean;
}

export function Table<Row>({ rows, columns: given, keyOf, isChosen }: TableProps<Row>): VNode {
  const columns = given.filter((column) => column !== false);
  return (
    <div class="table">
      <table>
        <thead>
          <tr>
            {columns.map(([heading, , kind]) => (
              <th key={heading} class={kind} scope="col">
                <span class={kind === "actions" ? "unseen" : undefined}>{heading}</span>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr key={keyOf(row)} aria-current={isChosen?.(row) || undefined}>
              {columns.map(([heading, cell, kind]) => {
                const content = cell(row);
                const title = /wide|bounded/.test(kind ?? "") && typeof content === "string" ? content : undefined;
                return (
                  <td key={heading} class={kind} title={title} data-heading={heading}>
                    {content}
                  </td>
                );
              })}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

interface PagerProps {
  next: string | null;
  /** The parameter of the address that holds the page. */
  name?: string;
  labels?: [first: string, next: string];
}

/** Each page has an address, so the browser's Back goes to the one before. */
export function Pager({ next, name = "after", labels = ["Newest", "Older"] }: PagerProps): VNode | null {
  const isFirst = useAddress().query[name] === undefined;
  if (isFirst && next === null) return null;
  return (
    <footer class="pager">
      {!isFirst && <a href={linkWith({ [name]: undefined })}>← {labels[0]}</a>}
      {next !== null && <a href={linkWith({ [name]: next })}>{labels[1]} →</a>}
    </footer>
  );
}
