import { Refusal } from "#domain/decision.js";
import type { JsonObject } from "#domain/json.js";
import type { DecisionMade } from "#domain/microscopes/steering/events.js";
import { factsToRebuild } from "#domain/microscopes/steering/orders.js";
import { rebuildPayload, storedOrderIn } from "#domain/microscopes/steering/payloads.js";
import type { EventStore } from "#infra/event-log/event-store.js";
import { createPacer } from "#infra/process/pacing.js";

/** An instruction as the read models hold it. */
interface Row {
  instruction_type: string;
  payload: JsonObject;
  decision_id: string | null;
}

/** Gives the payload that the agent is sent, where the log has only an order's changes. `asOf` is the instruction's commit or later. */
export async function wholePayload({ index, log }: EventStore, row: Row, asOf?: number): Promise<JsonObject> {
  const stored = storedOrderIn(row.payload, row.decision_id);
  if (!stored) return row.payload;
  const keys = factsToRebuild(stored);
  const found = await index.lookUp(keys, asOf ?? (await log.head()));
  if (found.size < keys.length)
    throw new Refusal("unavailable", `The log lacks part of the order of decision ${row.decision_id}.`);
  return rebuildPayload(
    row.instruction_type,
    keys.map((key) => found.get(key)?.value as DecisionMade),
  );
}

export async function withWholePayload<One extends Row>(store: EventStore, row: One): Promise<One> {
  return { ...row, payload: await wholePayload(store, row) };
}

export async function withWholePayloads<One extends Row>(store: EventStore, rows: One[]): Promise<One[]> {
  if (!rows.some((row) => storedOrderIn(row.payload, row.decision_id))) return rows;
  const [head, pace] = [await store.log.head(), createPacer()];
  const whole: One[] = [];
  for (const row of rows) {
    whole.push({ ...row, payload: await wholePayload(store, row, head) });
    await pace();
  }
  return whole;
}
