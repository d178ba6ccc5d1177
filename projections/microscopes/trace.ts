import { sql } from "kysely";
import { type Database, SCHEMA } from "#infra/postgres/database.js";
import type { InstructionRow } from "./instructions.js";
import { findInstruction } from "./instructions.js";
import type { Trace, TracedMessage } from "./schemas.js";
import { type DecisionRow, decisionView, type ResultRow } from "./steering.js";
import { listSteps } from "./steps.js";

/** A trace lists the latest of the messages that a decision weighed, up to this many. */
const MAX_MESSAGES = 1000;

type Tables = { decisions: DecisionRow; results: ResultRow; instructions: InstructionRow };

export async function traceInstruction(database: Database, instructionId: string): Promise<Trace | undefined> {
  const instruction = await findInstruction(database, instructionId);
  if (!instruction) return undefined;
  const decision = await database
    .withTables<Tables>()
    .selectFrom("decisions")
    .selectAll()
    .where("decision_id", "=", instruction.decision_id)
    .executeTakeFirst();
  return {
    instruction,
    decision: decision ? decisionView(decision) : null,
    messages: decision ? await listWeighedMessages(database, decision) : [],
    steps: await listSteps(database, instructionId),
    copies: await database
      .withTables<Tables>()
      .selectFrom("instructions")
      .select(["instruction_id", "sequence_number", "status", "finished_at"])
      .where("session_id", "=", instruction.session_id)
      .where("sequence_number", ">", instruction.sequence_number)
      .where("resend_of", "=", instructionId)
      .orderBy("sequence_number")
      .execute(),
  };
}

async function listWeighedMessages(database: Database, decision: DecisionRow): Promise<TracedMessage[]> {
  const earlier = database
    .withTables<Tables>()
    .selectFrom("results")
    .selectAll()
    .where("session_id", "=", decision.session_id)
    .where("position", "<", decision.position);
  const trigger = await earlier.orderBy("position", "desc").limit(1).executeTakeFirstOrThrow();
  let weighed = earlier.where("kind", "=", trigger.kind);
  if (decision.gridsquare_id !== null) weighed = weighed.where("gridsquare_id", "=", decision.gridsquare_id);
  if (decision.grid_id !== null)
    weighed = weighed.where(({ or, eb }) => or([eb("grid_id", "is", null), eb("grid_id", "=", decision.grid_id)]));
  if (trigger.kind === "micrograph" && decision.rule !== "yield")
    weighed = weighed.where("measure", "=", trigger.measure);
  // A model's newer prediction of a square replaces its older ones.
  if (trigger.kind === "gridsquare") {
    const source = sql`(select row(model, metric) from ${sql.id(SCHEMA, "predictions")} where position = results.position limit 1)`;
    weighed = weighed
      .distinctOn(["gridsquare_id", source])
      .orderBy("gridsquare_id")
      .orderBy(source)
      .orderBy("position", "desc");
  }
  const rows = await database
    .selectFrom(weighed.as("weighed"))
    .selectAll()
    .orderBy("position", "desc")
    .limit(MAX_MESSAGES)
    .execute();
  return rows
    .reverse()
    .map(({ position, session_id: _, ...row }) => ({ ...row, triggered: position === trigger.position }));
}
