import * as v from "valibot";
import { Refusal } from "#domain/decision.js";
import { MAX_CLASS_ID, MAX_NAME_BYTES, type ObjectClass } from "#domain/detection/classes.js";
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
/** Taken for a name, such a line would give every class after it a wrong label. */
const NO_NAMES: [string, RegExp][] = [
  ["YAML", /^names:/],
  ["a comment", /^\s*(#\s|\/\/|```)/],
  ["the header of a table", /^"?(class.?)?id"?\s*[,;]/i],
];

/** A name a line, or JSON. `file` names it in errors. */
export function parseClassList(text: string, file: string): ObjectClass[] {
  const classes = /^\s*[[{]|"name"\s*:/i.test(text) ? fromJson(text, file) : fromLines(text, file);
  if (classes.length === 0) throw new Refusal("invalid", `${file} names no class.`);
  if (classes.length > MAX_CLASS_ID + 1) throw new Refusal("invalid", `${file} has over ${MAX_CLASS_ID + 1} classes.`);
  const seen = new Set<number>();
  const twice = classes.find(({ id }) => seen.size === seen.add(id).size);
  if (twice) throw new Refusal("invalid", `${file} has the id ${twice.id} twice.`);
  return classes;
}

function fromLines(text: string, file: string): ObjectClass[] {
  const lines = text.split(/\r\n|[\r\n]/);
  for (const [what, pattern] of NO_NAMES) {
    const index = lines.findIndex((line) => pattern.test(line));
    if (index >= 0) {
      throw new Refusal("invalid", `${file} line ${index + 1} looks like ${what}. Give only the names, one a line.`);
    }
  }
  return lines
    .flatMap((line, index) => (line.trim() ? check(Name, line, [`${file} line ${index + 1}`]) : []))
    .map((name, id) => ({ id, name }));
}

function fromJson(text: string, file: string): ObjectClass[] {
  const entries = check(v.array(v.unknown()), parseJson(text, file, 8), [file]);
  return entries.map((entry, index) => check(Entry, inOwnSpelling(entry), [file, index]));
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
