import type { Column, Row } from "#infra/postgres/analyst-query.js";
import { counted, plain } from "#infra/process/output.js";
import { csvText } from "#projections/csv.js";

/** A table's columns are as wide as its first rows need. */
const SAMPLE_ROWS = 1000;
const SAMPLE_CHARACTERS = 2 ** 20;
const MAX_PADDING = 80;
const NUMERIC_TYPES = new Set(["smallint", "integer", "bigint", "numeric", "real", "double precision", "oid"]);

/** Turns an answer into text piece by piece, and holds only a bounded part of it. */
export interface Format {
  rows(rows: Row[]): string;
  end(count: number): string;
}

/** Not NaN or infinity, which neither JSON nor a spreadsheet takes for a number. */
function isNumber({ type }: Column, value: string): boolean {
  return NUMERIC_TYPES.has(type) && /^-?\d/.test(value);
}

/** Times and truth values as the API writes them. */
function textOf({ type }: Column, value: string): string {
  if (type === "boolean") return String(value === "t");
  return type === "timestamp with time zone" ? value.replace(/^(\S+) (\S+)\+00$/, "$1T$2Z") : value;
}

export function asCsv(columns: Column[]): Format {
  // Quotes tell an empty text from null, as in Postgres's own CSV.
  const cellOf = (column: Column, value: string | null = null): string =>
    value === null ? "" : isNumber(column, value) ? value : csvText(textOf(column, value)) || '""';
  let header = `${columns.map(({ name }) => csvText(name)).join(",")}\r\n`;
  return {
    rows(rows) {
      const lines = rows.map((row) => `${columns.map((column, index) => cellOf(column, row[index])).join(",")}\r\n`);
      const text = header + lines.join("");
      header = "";
      return text;
    },
    end: () => header,
  };
}

/** A list of objects. Numbers keep every digit, and a repeated name gets a number. */
export function asJson(columns: Column[]): Format {
  const taken = new Set<string>();
  const keys = columns.map(({ name }) => {
    let key = name;
    for (let number = 2; taken.has(key); number++) key = `${name}_${number}`;
    taken.add(key);
    return JSON.stringify(key);
  });
  const jsonOf = (column: Column, value: string | null = null): string => {
    if (value === null) return "null";
    const isJson = isNumber(column, value) || ["boolean", "json", "jsonb"].includes(column.type);
    return isJson ? textOf(column, value) : JSON.stringify(textOf(column, value));
  };
  let written = 0;
  const lineOf = (row: Row): string =>
    `${written++ > 0 ? "," : "["}\n  {${columns.map((column, index) => `${keys[index]}: ${jsonOf(column, row[index])}`).join(", ")}}`;
  return { rows: (rows) => rows.map(lineOf).join(""), end: () => (written > 0 ? "\n]\n" : "[]\n") };
}

export function asTable(columns: Column[]): Format {
  const held = [columns.map(({ name }) => plain(name))];
  let heldCharacters = 0;
  let widths: number[] | undefined;

  function release(): string {
    widths ??= columns.map((_, index) =>
      Math.min(
        MAX_PADDING,
        held.reduce((widest, cells) => Math.max(widest, cells[index]?.length ?? 0), 0),
      ),
    );
    const padded = (cell: string, index: number): string =>
      NUMERIC_TYPES.has(columns[index]?.type ?? "")
        ? cell.padStart(widths?.[index] ?? 0)
        : cell.padEnd(widths?.[index] ?? 0);
    return held
      .splice(0)
      .map((cells) => `${cells.map(padded).join("  ").trimEnd()}\n`)
      .join("");
  }

  return {
    rows(rows) {
      for (const row of rows) {
        const cells = columns.map((column, index) =>
          row[index] === null ? "-" : plain(textOf(column, row[index] ?? "")),
        );
        held.push(cells);
        heldCharacters += cells.reduce((sum, cell) => sum + cell.length, 0);
      }
      return widths || held.length > SAMPLE_ROWS || heldCharacters > SAMPLE_CHARACTERS ? release() : "";
    },
    end: (count) => `${release()}(${counted(count, "row")})\n`,
  };
}
