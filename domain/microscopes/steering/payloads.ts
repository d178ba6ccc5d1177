import type { Json, JsonObject } from "../../json.js";
import type { Dialect } from "../events.js";
import type { DecisionMade, OrderPlace, Proposal, StoredAction } from "./events.js";
import { rebuildAction } from "./orders.js";

export interface Content {
  instructionType: string;
  payload: JsonObject;
}

/** A proposal as the instruction that an agent of this dialect understands. */
export function instructionFor(proposal: Proposal, dialect: Dialect): Content {
  const content = { instructionType: `athena.control.${proposal.action.kind}`, payload: athenaPayload(proposal) };
  return inDialect(content, dialect, proposal.reason);
}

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
    ? { instructionType: `microscope.control.${kind}`, payload: translated }
    : { instructionType, payload };
}

function athenaPayload({ action, reason }: Proposal): JsonObject {
  switch (action.kind) {
    case "skip_gridsquares": {
      const square: JsonObject = { gridsquare_id: action.gridsquareId, skip_reason: reason };
      if (action.score !== undefined) square.quality_score = action.score;
      return { gridsquares_to_skip: [square], skip_strategy: "quality_threshold" };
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
    case "skip_gridsquares":
      return {
        gridsquare_ids: each("gridsquares_to_skip", "gridsquare_id"),
        reason: [...new Set(each("gridsquares_to_skip", "skip_reason"))].join("; "),
      };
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
