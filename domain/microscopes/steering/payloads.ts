import type { JsonObject } from "../../json.js";
import type { Dialect } from "../events.js";
import type { Proposal } from "./events.js";

/** A proposal as the instruction that an agent of this dialect understands. */
export function instructionFor(proposal: Proposal, dialect: Dialect): { instructionType: string; payload: JsonObject } {
  return {
    instructionType: `${dialect}.control.${proposal.action.kind}`,
    payload: dialect === "athena" ? athenaPayload(proposal) : microscopePayload(proposal),
  };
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

function microscopePayload({ action, reason }: Proposal): JsonObject {
  if (action.kind === "skip_gridsquares") return { gridsquare_ids: [action.gridsquareId], reason };
  const ids = action.order.map(({ id }) => id);
  if (action.kind === "reorder_gridsquares") return { gridsquare_ids: ids, priority: "high", reason };
  return { gridsquare_id: action.gridsquareId, foilhole_ids: ids, priority: "high", reason };
}
