import { parse } from "csv-parse/sync";
import * as v from "valibot";
import { parseDocument } from "yaml";
import { Refusal } from "#domain/decision.js";
import { MAX_CLASS_ID, MAX_NAME_BYTES, type ObjectClass } from "#domain/detection/classes.js";
import { isJsonObject } from "#domain/json.js";
import { parseJson } from "#infra/input/json.js";
import { between, check, optional, wholeBetween } from "#infra/input/schema.js";

const Name = v.pipe(
  v.string(),
  v.trim(),
  v.minLength(1),
  v.check((name) => Buffer.byteLength(name) <= MAX_NAME_BYTES, `is longer than ${MAX_NAME_BYTES} bytes`),
  v.check((name) => !/\p{Cc}/u.test(name), "has a control character"),
);
const Color = v.pipe(
  v.string(),
  v.trim(),
  v.regex(/^#?([0-9a-f]{3}){1,2}$/i, "must be a colour such as #ff8800"),
  v.transform((text) => {
    const digits = text.replace("#", "").toLowerCase();
    return `#${digits.length === 3 ? digits.replace(/./g, "$&$&") : digits}`;
  }),
);
const Entry = v.strictObject({
  id: wholeBetween(0, MAX_CLASS_ID),
  name: Name,
  color: optional(Color),
  maxSizeM: optional(between(0.001, 100_000)),
});
const FIELDS = new Map(Object.keys(Entry.entries).map((field) => [field.toLowerCase(), field]));
const COMMENT = /^\s*(#(\s|$)|\/\/|```)/;
const COLUMNS = { id: /^(class.?)?(id|index|number)$/i, name: /^(class.?)?(name|label)$|^class$/i };
const NUMBERED = /^\s*"?(\d+)"?(?:\s*[:,;=)]\s*|\.?\s+)(["']?)(\S.*?)\2,?\s*$/;
/** Taken for a name, such a line would give every class after it a wrong label. */
const NO_NAMES: [string, RegExp][] = [
  ["the header of a table with no names", /^"?(class.?)?id"?\s*([,;\t]|$)/i],
  ["part of a data.yaml that has no names", /^(path|train|val|nc):/],
  ["a TensorFlow label map", /^\s*item\s*\{/],
];

/** A name a line, numbered lines, a table, JSON, or a YOLO data.yaml. `file` names it in errors. */
export function parseClassList(text: string, file: string): ObjectClass[] {
  const lines = text.split(/\r\n|[\r\n]/).map((line) => (COMMENT.test(line) ? "" : line));
  const classes = classesIn(lines, file);
  if (classes.length === 0) throw new Refusal("invalid", `${file} names no class.`);
  if (classes.length > MAX_CLASS_ID + 1) throw new Refusal("invalid", `${file} has over ${MAX_CLASS_ID + 1} classes.`);
  const seen = new Set<number>();
  const twice = classes.find(({ id }) => seen.size === seen.add(id).size);
  if (twice) throw new Refusal("invalid", `${file} has the id ${twice.id} twice.`);
  return classes;
}

function classesIn(lines: string[], file: string): ObjectClass[] {
  const text = lines.join("\n");
  if (/^\s*[[{]|"name"\s*:/i.test(text)) return fromValue(parseJson(text, file, 8), file);
  if (/^names\s*:/im.test(text)) return fromYaml(text, file);
  const cellsOf = (line: string): string[] => line.split(/[,;\t]/).map((cell) => cell.replaceAll('"', "").trim());
  const header = lines.findIndex((line) =>
    Object.values(COLUMNS).every((title) => cellsOf(line).some((cell) => title.test(cell))),
  );
  return header < 0 ? fromLines(lines, file) : fromTable(lines.slice(header), file);
}

/** From its header on. Other columns than the id and the name are ignored. */
function fromTable(lines: string[], file: string): ObjectClass[] {
  const delimiter = /[,;\t]/.exec(lines[0] as string)?.[0];
  const options = {
    delimiter,
    trim: true,
    relax_column_count: true,
    relax_quotes: true,
    skip_records_with_empty_values: true,
  };
  const [titles = [], ...rows] = parse(lines.join("\n"), options);
  const [id = 0, name = 0] = [COLUMNS.id, COLUMNS.name].map((title) => titles.findIndex((cell) => title.test(cell)));
  return countedFromZero(
    rows.map((row, index) =>
      check(Entry, { id: Number(row[id] || Number.NaN), name: row[name] }, [`${file} row ${index + 1}`]),
    ),
    file,
  );
}

function fromLines(all: string[], file: string): ObjectClass[] {
  const lines = all.map((line, index) => ({ line, at: `${file} line ${index + 1}` })).filter(({ line }) => line.trim());
  for (const [what, pattern] of NO_NAMES) {
    const { at } = lines.find(({ line }) => pattern.test(line)) ?? {};
    if (at) throw new Refusal("invalid", `${at} looks like ${what}. Give only the names, one a line.`);
  }
  const numbered = lines.flatMap(({ line, at }) => {
    const [, id, , name] = NUMBERED.exec(line) ?? [];
    return name ? { id: Number(id), name, at } : [];
  });
  // "20 km/h" and "1 euro, 2 euro" are names.
  const isNumbered =
    numbered.some(({ id }) => id <= 1) &&
    new Set(numbered.map(({ name }) => name)).size > Math.min(1, numbered.length - 1);
  if (isNumbered && numbered.length === lines.length)
    return countedFromZero(numbered, file).map(({ id, name, at }) => check(Entry, { id, name }, [at]));
  if (isNumbered && numbered.length > lines.length / 2) {
    const odd = lines.find(({ line }) => !NUMBERED.test(line));
    throw new Refusal(
      "invalid",
      `${odd?.at} has no number, though most lines have one. If it is a title, begin it with "# ".`,
    );
  }
  return lines.map(({ line, at }, id) => ({ id, name: check(Name, line, [at]) }));
}

/** A model counts its classes from 0, and people count lines from 1. */
function countedFromZero<Item extends { id: number }>(items: Item[], file: string): Item[] {
  if (items.some(({ id }) => id === 0)) return items;
  if (items.every(({ id }, index) => id === index + 1)) return items.map((item) => ({ ...item, id: item.id - 1 }));
  throw new Refusal(
    "invalid",
    `${file} has no class 0, and its numbers skip some, so they may not be the model's. Number them from 0.`,
  );
}

function fromYaml(text: string, file: string): ObjectClass[] {
  // Every value is text, so that a class may be called "no" or "007".
  const { errors, contents } = parseDocument(text, { schema: "failsafe" });
  if (errors[0]) throw new Refusal("invalid", `${file} is not valid YAML: ${errors[0].message.split("\n")[0]}`);
  const { names, nc } = Object.fromEntries(
    Object.entries(contents?.toJSON() ?? {}).map(([key, value]) => [key.toLowerCase(), value]),
  );
  const classes = fromValue({ names }, file);
  if (nc !== undefined && Number(nc) !== classes.length)
    throw new Refusal("invalid", `${file} says nc: ${nc}, but names ${classes.length} classes.`);
  return classes;
}

/** A list of classes or of names, names by their ids, or either under `names`. */
function fromValue(value: unknown, file: string): ObjectClass[] {
  const given = isJsonObject(value) && "names" in value ? value.names : value;
  const entries = isJsonObject(given)
    ? Object.entries(given).map(([id, name]) => ({ id: /^\d+$/.test(id) ? Number(id) : id, name }))
    : check(v.array(v.unknown(), "must be a list of classes"), given, [file]);
  return entries.map((entry, id) =>
    check(Entry, typeof entry === "string" ? { id, name: entry } : inOwnSpelling(entry), [file, id]),
  );
}

/** Programs that write such lists differ in letter case: `Id`, `MaxSizeM`. */
function inOwnSpelling(entry: unknown): unknown {
  if (typeof entry !== "object" || entry === null || Array.isArray(entry)) return entry;
  return Object.fromEntries(Object.entries(entry).map(([key, value]) => [FIELDS.get(key.toLowerCase()) ?? key, value]));
}

const QUOTED = /(?:(["']?)(\d+)\1\s*:\s*)?(?:'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)")/gs;
const ESCAPE = /\\(?:x([0-9a-f]{2})|u([0-9a-f]{4})|U000([0-9a-f]{5})|(.))/gs;

/** Exporters write `names` as Python prints a dict or a list, or as JSON. A name that is unfit is left out. */
export function parseModelNames(text: string): ObjectClass[] {
  return [...text.matchAll(QUOTED)].flatMap(([, , key, single, double = ""], index) => {
    const name = (single ?? double).replace(ESCAPE, (_, short, long, longest, other) =>
      other === undefined ? String.fromCodePoint(Number.parseInt(short ?? long ?? longest, 16)) : other,
    );
    const entry = v.safeParse(Entry, { id: key === undefined ? index : Number(key), name: name.toWellFormed() });
    return entry.success ? entry.output : [];
  });
}
