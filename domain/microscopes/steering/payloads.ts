import { isJsonObject, type Json, type JsonObject } from "../../json.js";
import type { Dialect } from "../events.js";
import type { DecisionMade, OrderPlace, Proposal, StoredAction } from "./events.js";
import { rebuildAction } from "./orders.js";

export interface Content {
  instructionType: string;
  payload: JsonObject;
}

/** A proposal as the instruction that an agent of this dialect understands. */
export function instructionFor(proposal: Proposal, dialect: Dialect): Content {
  const payload = onGrid(athenaPayload(proposal), proposal.gridId);
  const content = { instructionType: `athena.control.${proposal.action.kind}`, payload };
  return inDialect(content, dialect, proposal.reason);
}

/** Squares of different grids may have one id. */
export function onGrid(payload: JsonObject, gridId: Json | undefined): JsonObject {
  return gridId === undefined ? payload : { ...payload, grid_id: gridId };
}

/** The squares that an instruction skips, in either dialect. A person's payload may hold anything. */
export function squaresSkippedBy({ instructionType, payload }: Content): { gridId?: string; gridsquareId: string }[] {
  if (!/^(athena|microscope)\.control\.skip_gridsquares$/.test(instructionType)) return [];
  const listed = payload.gridsquares_to_skip ?? payload.gridsquare_ids;
  const gridId = typeof payload.grid_id === "string" ? payload.grid_id : undefined;
  return (Array.isArray(listed) ? listed : [])
    .map((entry) => (isJsonObject(entry) ? entry.gridsquare_id : entry))
    .flatMap((id) => (typeof id === "string" || typeof id === "number" ? { gridId, gridsquareId: String(id) } : []));
}

export const SKIP_CODES = {
  gridsquare_quality_threshold: "quality_below_threshold",
  ctf_resolution_minimum: "ctf_resolution_above_threshold",
  motion_correction_drift_max: "motion_above_threshold",
  particles_picked_min: "particles_below_threshold",
  selection_ratio_min: "selection_ratio_below_threshold",
  contamination_max: "ice_contamination_detected",
  yield: "higher_yield_elsewhere",
  person: "requested_by_person",
} as const;

/** Stands in the log for a payload of `size_bytes`, which is made from its session's decisions when it is sent or shown. */
export type StoredOrder = OrderPlace & { size_bytes: number };

/** The instruction as the log keeps it: where its decision holds only changes, it holds no order either. */
export function storedInstructionFor(proposal: Proposal, stored: StoredAction, dialect: Dialect): Content {
  const content = instructionFor(proposal, dialect);
  if (!("changes" in stored)) return content;
  const { base, number } = stored.changes;
  const stored_order: StoredOrder = { base, number, size_bytes: Buffer.byteLength(JSON.stringify(content.payload)) };
  return { ...content, payload: { stored_order } };
}

/** Only a decision's payload can be such a stand-in. A person's may have any fields. */
export function storedOrderIn(payload: JsonObject, decisionId: string | null | undefined): StoredOrder | undefined {
  return decisionId ? (payload.stored_order as StoredOrder | undefined) : undefined;
}

/** The payload for which a `StoredOrder` stands, from the decisions that `factsToRebuild` names. */
export function rebuildPayload(instructionType: string, decisions: DecisionMade[]): JsonObject {
  const proposal = { ...(decisions.at(-1) as DecisionMade), action: rebuildAction(decisions) };
  return instructionFor(proposal, instructionType.startsWith("microscope.") ? "microscope" : "athena").payload;
}

/** SmartEM's agent ignores `athena.*` and still reports success, so the three are turned into what it knows. */
export function inDialect({ instructionType, payload }: Content, dialect: Dialect, reason?: string): Content {
  const kind = instructionType.replace(/^athena\.control\./, "");
  const translated = dialect === "microscope" && kind !== instructionType && microscopePayload(kind, payload, reason);
  return translated
    ? { instructionType: `microscope.control.${kind}`, payload: onGrid(translated, payload.grid_id) }
    : { instructionType, payload };
}

function athenaPayload({ action, rule, reason }: Proposal): JsonObject {
  switch (action.kind) {
    case "skip_gridsquares": {
      const skip_code = SKIP_CODES[rule as keyof typeof SKIP_CODES];
      const square: JsonObject = { gridsquare_id: action.gridsquareId, skip_reason: reason, skip_code };
      if (action.score !== undefined) square.quality_score = action.score;
      return { gridsquares_to_skip: [square], skip_strategy: rule === "yield" ? "yield" : "quality_threshold" };
    }
    case "reorder_gridsquares":
      return {
        gridsquare_order: action.order.map(({ id, score }) => ({ gridsquare_id: id, quality_score: score })),
        reorder_strategy: "quality_descending",
      };
    case "reorder_foilholes":
      return {
        gridsquare_id: action.gridsquareId,
        foilhole_order: action.order.map(({ id, score }) => ({ foilhole_id: id, priority_score: score })),
        reorder_reason: reason,
      };
  }
}

function microscopePayload(kind: string, payload: JsonObject, reason?: string): JsonObject | undefined {
  const each = (list: string, field: string): Json[] =>
    (payload[list] as JsonObject[]).map((entry) => entry[field] ?? null);
  switch (kind) {
    case "skip_gridsquares": {
      const [skip_code] = each("gridsquares_to_skip", "skip_code");
      return {
        gridsquare_ids: each("gridsquares_to_skip", "gridsquare_id"),
        reason: [...new Set(each("gridsquares_to_skip", "skip_reason"))].join("; "),
        ...(skip_code ? { skip_code } : {}),
      };
    }
    case "reorder_gridsquares":
      return {
        gridsquare_ids: each("gridsquare_order", "gridsquare_id"),
        priority: "high",
        reason: reason ?? payload.reorder_strategy ?? "",
      };
    case "reorder_foilholes":
      return {
        gridsquare_id: payload.gridsquare_id ?? null,
        foilhole_ids: each("foilhole_order", "foilhole_id"),
        priority: "high",
        reason: payload.reorder_reason ?? "",
      };
    default:
      return undefined;
  }
}
