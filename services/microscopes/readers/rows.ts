import { Refusal } from "#domain/decision.js";
import { isJsonObject, type Json, type JsonObject } from "#domain/json.js";
import { kindOfMessage } from "./message-types.js";
import type { FileOptions, Warn } from "./source.js";

/** Other headings that people and the envelope dialect use, each with the flat dialect's field name. */
const SYNONYMS: ReadonlyMap<string, string> = new Map([
  ["resolution_estimate", "ctf_max_resolution_estimate"],
  ["ctf_resolution", "ctf_max_resolution_estimate"],
  ["particles_picked", "number_of_particles_picked"],
  ["selected_particles", "number_of_particles_selected"],
  ["rejected_particles", "number_of_particles_rejected"],
  ["selection_ratio", "selection_results.selection_ratio"],
  ["quality_score", "prediction_value"],
  ["gridsquare", "gridsquare_id"],
  ["foilhole", "foilhole_id"],
  ["micrograph", "micrograph_id"],
]);

/** In a table with no `event_type`, each of these columns that has a value gives one message. */
const SCORES: ReadonlyArray<{ columns: string[]; type: string; suffix: string }> = [
  { columns: ["average_motion"], type: "motion_correction.completed", suffix: "motion" },
  { columns: ["ctf_max_resolution_estimate"], type: "ctf.completed", suffix: "ctf" },
  { columns: ["number_of_particles_picked"], type: "particle_picking.completed", suffix: "picking" },
  {
    columns: ["number_of_particles_selected", "selection_results.selection_ratio"],
    type: "particle_selection.completed",
    suffix: "selection",
  },
  { columns: ["prediction_value"], type: "gridsquare.model_prediction", suffix: "prediction" },
];

/** A header row has at least one of these. */
export const SCORE_COLUMNS: readonly string[] = [
  "event_type",
  "total_motion",
  ...SCORES.flatMap(({ columns }) => columns),
];

/** These stay text even if they look like numbers, so that the square 007 keeps its zeros. */
const TEXT_COLUMN = /(^|[._])(id|uuid|name|version|type|key|group|timestamp)$/;
const NUMBER = /^[-+]?(\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d+)?$/i;
/** 1,234 may be a thousand or a decimal. A count is a whole number, so in a count the mark separates thousands. */
const THOUSANDS = /^\d{1,3}([,. '\u00a0\u202f])\d{3}(\1\d{3})*$/;

/** As C, Fortran and Python print them. */
const NOT_A_NUMBER = /^[-+]?nan(\(\w*\))?$/i;
const INFINITE = /^[-+]?inf(inity)?$/i;
/** What RELION makes of CTFFIND's `inf`. No limit lets it pass, be it a resolution or a motion. */
export const FAILED_FIT = 999;
const BAD_IF_INFINITE = ["ctf_max_resolution_estimate", "average_motion", "total_motion"];

export function isNumeral(cell: string): boolean {
  return NUMBER.test(cell) || NOT_A_NUMBER.test(cell) || INFINITE.test(cell);
}

export function hasScore(cells: ReadonlyMap<string, string>): boolean {
  return SCORE_COLUMNS.some((column) => cells.has(column));
}

/** Leaves out each figure that is no estimate. Undefined if that was a score, since the row's others could then make it good. */
function withoutNonEstimates(cells: ReadonlyMap<string, string>, warn: Warn): Map<string, string> | undefined {
  const kept = new Map<string, string>();
  for (const [column, cell] of cells) {
    const isZero = column === "ctf_max_resolution_estimate" && parseCell(column, cell) === 0;
    if (TEXT_COLUMN.test(column) || !(isZero || NOT_A_NUMBER.test(cell) || INFINITE.test(cell))) kept.set(column, cell);
    else if (INFINITE.test(cell) && BAD_IF_INFINITE.includes(column)) kept.set(column, String(FAILED_FIT));
    else if (SCORE_COLUMNS.includes(column))
      return void warn(`${column} is ${cell}, which is no estimate, so the row is left out.`);
  }
  return kept;
}

export function normaliseHeading(heading: string): string {
  const name = heading
    .trim()
    .toLowerCase()
    .replace(/[\s-]+/g, "_");
  return SYNONYMS.get(name) ?? name;
}

/** A table's row as flat messages. `cells` holds the cells that have a value, by column name. Dots in a name nest. */
export function rowToMessages(
  given: ReadonlyMap<string, string>,
  { gridsquareId, frames, isCut }: FileOptions & { isCut?: boolean },
  warn: Warn,
): JsonObject[] {
  const cells = withoutNonEstimates(given, warn);
  if (!cells) return [];
  const row: JsonObject = isCut ? { provisional: true } : {};
  for (const [column, cell] of cells) setNested(row, column.split("."), parseCell(column, cell));
  const fields = isJsonObject(row.payload) ? row.payload : row;
  if (gridsquareId !== undefined && !fields.gridsquare_id && !fields.gridsquare_uuid)
    fields.gridsquare_id = gridsquareId;
  if (frames && typeof row.total_motion === "number")
    row.average_motion ??= row.total_motion === FAILED_FIT ? FAILED_FIT : row.total_motion / frames;
  if (row.event_type !== undefined) return [withHoleAsEnvelope(row)];

  const scores = SCORES.filter(({ columns }) => columns.some((column) => column in row || cells.has(column)));
  if (scores.length === 0) {
    const names = SCORES.map(({ columns }) => columns[0]).join(", ");
    throw new Refusal(
      "invalid",
      "total_motion" in row
        ? "total_motion needs --frames, to get the average motion."
        : `it has no event_type and no score (${names}).`,
    );
  }
  return scores.map(({ type, suffix }) => {
    const isOfHole = suffix === "prediction" && (row.foilhole_id ?? row.foilhole_uuid) !== undefined;
    const message: JsonObject = { ...row, event_type: isOfHole ? "foilhole.model_prediction" : type };
    if (row.message_id !== undefined) message.message_id = `${row.message_id}-${suffix}`;
    return withHoleAsEnvelope(message);
  });
}

function parseCell(column: string, cell: string): Json {
  if (TEXT_COLUMN.test(column)) return cell;
  if (/particles/.test(column) && THOUSANDS.test(cell) && !/^\d+\.000$/.test(cell))
    return Number(cell.replace(/\D/g, ""));
  const number = NUMBER.test(cell) ? Number(cell.replace(",", ".")) : Number.NaN;
  return Number.isFinite(number) ? number : cell;
}

function setNested(target: JsonObject, [name = "", ...rest]: string[], value: Json): void {
  const existing = Object.hasOwn(target, name) ? target[name] : undefined;
  const inner = isJsonObject(existing) ? existing : {};
  Object.defineProperty(target, name, {
    value: rest.length > 0 ? inner : value,
    enumerable: true,
    writable: true,
    configurable: true,
  });
  if (rest.length > 0) setNested(inner, rest, value);
}

/** Only the envelope dialect can carry a hole's ice thickness. */
function withHoleAsEnvelope(row: JsonObject): JsonObject {
  const { event_type = null, message_id = null, ice_thickness, ...fields } = row;
  if (ice_thickness === undefined || kindOfMessage(String(event_type)) !== "foilholes") return row;
  const hole = {
    foilhole_id: fields.foilhole_id ?? fields.foilhole_uuid ?? null,
    quality_score: fields.prediction_value ?? null,
    ice_thickness,
  };
  return { event_type, message_id, payload: { ...fields, foilhole_predictions: [hole] } };
}
