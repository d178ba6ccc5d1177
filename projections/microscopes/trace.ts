import type { Database } from "#infra/postgres/database.js";
import { findInstruction, type InstructionView } from "./instructions.js";
import { type DecisionRow, type DecisionView, decisionView, type ResultRow } from "./steering.js";
import { type Step, stepsOf } from "./steps.js";

/** A trace lists the latest of the messages that a decision weighed, up to this many. */
const MAX_MESSAGES = 1000;

export type TracedMessage = Omit<ResultRow, "position" | "session_id"> & { triggered: boolean };

export interface Trace {
  instruction: InstructionView;
  /** Null for an instruction that a person or a program sent. */
  decision: DecisionView | null;
  /** What the rule weighed, oldest first. The last is the one that made it fire. */
  messages: TracedMessage[];
  steps: Step[];
}

type Tables = { decisions: DecisionRow; results: ResultRow };

export async function traceOf(database: Database, instructionId: string): Promise<Trace | undefined> {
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
    messages: decision ? await weighedBy(database, decision) : [],
    steps: await stepsOf(database, instructionId),
  };
}

async function weighedBy(database: Database, decision: DecisionRow): Promise<TracedMessage[]> {
  const earlier = database
    .withTables<Tables>()
    .selectFrom("results")
    .selectAll()
    .where("session_id", "=", decision.session_id)
    .where("position", "<", decision.position);
  const trigger = await earlier.orderBy("position", "desc").limit(1).executeTakeFirstOrThrow();
  let weighed = earlier.where("kind", "=", trigger.kind);
  if (decision.gridsquare_id !== null) weighed = weighed.where("gridsquare_id", "=", decision.gridsquare_id);
  if (trigger.kind === "micrograph") weighed = weighed.where("measure", "=", trigger.measure);
  // A square's newer prediction replaces its older ones.
  if (trigger.kind === "gridsquare")
    weighed = weighed.distinctOn("gridsquare_id").orderBy("gridsquare_id").orderBy("position", "desc");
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
