import type { ComponentChildren, VNode } from "preact";
import { useRef, useState } from "preact/hooks";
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

/**
 * While the pointer is on a table with buttons, its rows keep their places: those that have left the list stay, and new
 * ones wait unless they come last.
 */
function useStillRows<Row>({ rows, keyOf }: TableProps<Row>, isStill: boolean): Row[] {
  const shown = useRef(rows);
  if (isStill) {
    const [now, before] = [new Map(rows.map((row) => [keyOf(row), row])), new Set(shown.current.map(keyOf))];
    const later = rows.slice(rows.findLastIndex((row) => before.has(keyOf(row))) + 1);
    shown.current = [...shown.current.map((row) => now.get(keyOf(row)) ?? row), ...later];
  } else {
    shown.current = rows;
  }
  return shown.current;
}

export function Table<Row>(props: TableProps<Row>): VNode {
  const { rows: current, keyOf, isChosen } = props;
  const columns = props.columns.filter((column) => column !== false);
  const holder = useRef<HTMLDivElement>(null);
  const [, refresh] = useState({});
  const hasButtons = columns.some(([, , kind]) => kind === "actions");
  const isAimedAt =
    matchMedia("(hover: hover)").matches && holder.current?.matches(":hover:not(:has(dialog))") === true;
  const rows = useStillRows(props, hasButtons && isAimedAt);
  const [present, shown] = [new Set(current.map(keyOf)), new Set(rows.map(keyOf))];
  const waiting = current.filter((row) => !shown.has(keyOf(row))).length;
  return (
    <div class="table" ref={holder} onPointerLeave={() => refresh({})}>
      {waiting > 0 && <span class="count held">{waiting} more when you point elsewhere</span>}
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
            <tr key={keyOf(row)} inert={!present.has(keyOf(row))} aria-current={isChosen?.(row) || undefined}>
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
