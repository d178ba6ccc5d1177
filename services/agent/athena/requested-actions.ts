import * as v from "valibot";
import type { JsonObject } from "#domain/json.js";
import { check, optional, type Schema } from "#infra/input/schema.js";

export const ACTIONS = ["skip_gridsquares", "include_gridsquares", "reorder_gridsquares", "reorder_foilholes"] as const;
export type Action = (typeof ACTIONS)[number];

/** What an instruction asks for, in either dialect. */
export interface RequestedAction {
  /** Best first, in an order. */
  targets: { id: string; score?: number; reason?: string }[];
  /** The square whose holes the targets are. */
  squareId?: string;
}

const Id = v.pipe(v.union([v.string(), v.number()]), v.transform(String));
const Reason = optional(v.string());
const Score = optional(v.number());

/** The payload's own fields say which dialect it is in, because clients send both under either name. */
export function parseRequestedAction(action: Action, payload: JsonObject): RequestedAction {
  const field = <Value>(name: string, schema: Schema<Value>): Value => check(schema, payload[name], ["payload", name]);
  const reason =
    field("reorder_reason", Reason) ?? field("reason", Reason) ?? field("reorder_strategy", Reason) ?? undefined;
  const plain = (name: string): RequestedAction["targets"] => field(name, v.array(Id)).map((id) => ({ id, reason }));

  if (action === "reorder_foilholes") {
    const squareId = field("gridsquare_id", Id);
    if ("foilhole_ids" in payload) return { squareId, targets: plain("foilhole_ids") };
    const holes = field("foilhole_order", v.array(v.object({ foilhole_id: Id, priority_score: Score })));
    return {
      squareId,
      targets: holes.map((hole) => ({ id: hole.foilhole_id, score: hole.priority_score ?? undefined, reason })),
    };
  }
  if ("gridsquare_ids" in payload) return { targets: plain("gridsquare_ids") };
  const squares = field(
    action === "skip_gridsquares" ? "gridsquares_to_skip" : "gridsquare_order",
    v.array(v.object({ gridsquare_id: Id, quality_score: Score, skip_reason: Reason })),
  );
  return {
    targets: squares.map((square) => ({
      id: square.gridsquare_id,
      score: square.quality_score ?? undefined,
      reason: square.skip_reason ?? reason,
    })),
  };
}
