import { Refusal } from "#domain/decision.js";
import { storable } from "#infra/input/text.js";
import { lacksLineEnd, type Warn } from "./source.js";

export interface StarTable {
  /** In lower case, without the leading `_`. */
  columns: string[];
  /** With `isCut`, its last value has nothing after it, not even a line end. */
  rows: { values: string[]; line: number; isCut: boolean }[];
}

/** A quote closes a value only where a space or the end of the line follows it. */
const WORD = /"(.*?)"(?=\s|$)|'(.*?)'(?=\s|$)|(#.*)|(\S+)/g;
const MAX_LINE_CHARACTERS = 20_000;

export function isStar(text: string): boolean {
  return /^[^\S\r\n]*data_\S*[^\S\r\n]*(#.*)?$/im.test(text) && /^[^\S\r\n]*(loop_\s|_rln)/im.test(text);
}

/** The `loop_` tables of a STAR file as RELION writes them: a row on each line. */
export function parseStarTables(text: string, name: string, warn: Warn): StarTable[] {
  const tables: StarTable[] = [];
  let table: StarTable | undefined;
  const lines = text.split(/\r\n|\r|\n/);
  for (const [index, raw] of lines.entries()) {
    const refuse = (problem: string): Refusal => new Refusal("invalid", `${name} line ${index + 1} ${problem}.`);
    const line = raw.trim();
    if (line.length > MAX_LINE_CHARACTERS) throw refuse(`is longer than ${MAX_LINE_CHARACTERS} characters`);
    const values = [...line.matchAll(WORD)].flatMap(([, double, single, , bare]) => double ?? single ?? bare ?? []);
    const [word] = values;
    if (word === undefined) continue;
    if (values.length === 1 && /^data_/i.test(line)) {
      table = undefined;
    } else if (/^loop_$/i.test(word)) {
      table = { columns: [], rows: [] };
      tables.push(table);
    } else if (line.startsWith("_") && table?.rows.length === 0 && values.length === 1) {
      const column = word.slice(1).toLowerCase();
      if (table.columns.includes(column)) throw refuse(`names the column ${storable(word, 80)} a second time`);
      table.columns.push(column);
    } else if (/^_rln/i.test(line)) {
      table = undefined;
    } else if (table) {
      const isLast = index === lines.length - 1;
      const problem = `has ${values.length} values, but there are ${table.columns.length} columns`;
      if (values.length === table.columns.length)
        table.rows.push({ values, line: index + 1, isCut: isLast && lacksLineEnd(raw) });
      else if (isLast && values.length < table.columns.length)
        warn(`${name} line ${index + 1} ${problem}. It is half written, and is left out.`);
      else throw refuse(problem);
    }
  }
  return tables;
}
