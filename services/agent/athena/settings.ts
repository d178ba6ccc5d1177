import * as v from "valibot";
import { check } from "#infra/input/schema.js";

const DecisionType = v.picklist([
  "include",
  "focus",
  "stageWaitingTime",
  "acquisitionOrder",
  "foilHoleSelection",
  "gridSquareSelection",
  "iceThicknessFoilHolePrediction",
  "automaticFoilHoleFinding",
]);
export const MAX_AREA_ID = 2 ** 31 - 1;
const AreaId = v.pipe(v.number(), v.integer(), v.minValue(0), v.maxValue(MAX_AREA_ID));
const Words = v.pipe(v.string(), v.minLength(1), v.maxLength(200));

function hasOneGroup(pattern: string): boolean {
  try {
    return new RegExp(`${pattern}|`).exec("")?.length === 2;
  } catch {
    return false;
  }
}

/** Everything that Athena's API description leaves open. docs/microscopists/athena.md explains each. */
const Settings = v.pipe(
  v.strictObject({
    session_id: v.optional(v.pipe(v.string(), v.uuid("must be a UUID"))),
    plugin_type: v.optional(v.picklist(["default", "custom", "dummy"]), "custom"),
    decided_by: v.optional(Words, "fieldcast"),
    skip_type: v.optional(DecisionType, "include"),
    hole_skip_type: v.optional(DecisionType, "include"),
    hole_skip_format: v.optional(v.picklist(["each", "result_list"]), "each"),
    skip_value: v.optional(Words, "false"),
    keep_value: v.optional(Words, "true"),
    order_type: v.optional(DecisionType, "acquisitionOrder"),
    order_format: v.optional(v.picklist(["rank", "score", "id_list", "result_list"]), "rank"),
    first_rank: v.optional(v.picklist([0, 1]), 0),
    atlas_area_id: v.optional(AreaId),
    unlisted_holes: v.optional(v.picklist(["leave", "skip"]), "leave"),
    area_ids: v.optional(v.record(v.string(), AreaId), {}),
    area_id_pattern: v.optional(
      v.pipe(Words, v.check(hasOneGroup, "must be a regular expression with one group")),
      String.raw`^(?:[A-Za-z]+_)?(\d+)$`,
    ),
    patience_seconds: v.optional(v.pipe(v.number(), v.gtValue(0), v.maxValue(600)), 10),
  }),
  v.forward(
    v.check(
      ({ order_format, atlas_area_id }) => !order_format.endsWith("_list") || atlas_area_id !== undefined,
      "is needed with an order_format that is a list",
    ),
    ["atlas_area_id"],
  ),
);

export type AthenaSettings = v.InferInput<typeof Settings>;
export type FullSettings = v.InferOutput<typeof Settings>;

export function withDefaults(settings: unknown): FullSettings {
  return check(Settings, settings, ["athena"]);
}
