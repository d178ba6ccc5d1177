import { parse } from "csv-parse/sync";
import { Refusal } from "#domain/decision.js";
import { storable } from "#infra/input/text.js";
import { messageOf } from "#infra/process/errors.js";
import { isOfCryosparcLive, LIVE_FITS, liveRowOf } from "./cryosparc.js";
import { micrographMessages } from "./micrographs.js";
import { normaliseHeading, rowToMessages, SCORE_COLUMNS } from "./rows.js";
import { type FileOptions, type LocatedMessage, lacksLineEnd, NoResults, type Warn, withLocation } from "./source.js";

const DELIMITERS = [",", ";", "\t", "|"];

export function readCsvMessages(text: string, options: FileOptions, warn: Warn): LocatedMessage[] {
  const { name } = options;
  const [header, ...rows] = parseRecords(text, name);
  const columns = header?.record.map(normaliseHeading) ?? [];
  const twice = columns.find((column, index) => column && columns.indexOf(column) !== index);
  if (twice) throw new Refusal("invalid", `${name} has two columns that mean ${storable(twice, 80)}.`);
  const filled = rows.flatMap(({ record, info }, place) => {
    // Files that were joined repeat their header.
    if (record.every((cell, index) => normaliseHeading(cell) === columns[index])) return [];
    const where = `${name} line ${info.lines}`;
    const stray = record.findIndex((cell, index) => cell && index >= columns.length);
    if (stray >= 0)
      throw new Refusal("invalid", `${where} has ${stray + 1} values, but there are ${columns.length} columns.`);
    const cells = new Map(
      columns.flatMap((column, index) => (column && record[index] ? [[column, record[index]] as const] : [])),
    );
    return { where, cells, isCut: place === rows.length - 1 && lacksLineEnd(text) };
  });
  if (isOfCryosparcLive(columns)) return micrographMessages(filled.map(liveRowOf), options, warn);
  return filled.flatMap(({ where, cells, isCut }) =>
    withLocation(where, () => rowToMessages(cells, { ...options, isCut }, (text) => warn(`${where}: ${text}`))).map(
      (message) => ({ message, where }),
    ),
  );
}

function parseRecords(text: string, name: string): { record: string[]; info: { lines: number } }[] {
  const stated = /^\s*"?sep=(.)/i.exec(text)?.[1];
  const lines = text.split(/\r\n|\r|\n/);
  const isHeader = (line: string): boolean =>
    !line.startsWith("#") &&
    line
      .split(/[,;\t|"]/)
      .map(normaliseHeading)
      .some((column) => SCORE_COLUMNS.includes(column) || LIVE_FITS.includes(column));
  const start = lines.findIndex(isHeader);
  if (start < 0 && text.trim())
    throw new NoResults(`${name} is no JSON, and has no header row with one of ${SCORE_COLUMNS.join(", ")}.`);
  // What stands above the header (a title, comments, Excel's `sep=;`) is blanked, so that the line numbers stay true.
  const table = lines.fill("", 0, start).join("\n");
  const header = lines[start]?.replace(/"[^"]*"/g, "") ?? "";
  const delimiter =
    stated ?? DELIMITERS.reduce((best, one) => (header.split(one).length > header.split(best).length ? one : best));
  try {
    const records = parse(table, {
      delimiter,
      info: true,
      trim: true,
      relax_column_count: true,
      relax_quotes: true,
      skip_empty_lines: true,
    }) as unknown as ReturnType<typeof parseRecords>;
    return records
      .map(({ record, info }) => ({ record: record.map((cell) => cell.trim()), info }))
      .filter(({ record }) => record.some(Boolean));
  } catch (error) {
    throw new Refusal("invalid", `${name} is not valid CSV: ${storable(messageOf(error), 200)}.`);
  }
}
