import type { JsonObject } from "#domain/json.js";
import { storable } from "#infra/input/text.js";
import { messageOf } from "#infra/process/errors.js";

/** An outcome's text is cut to this length, so that the server can never refuse it as too large. */
export const MAX_REPORT_CHARACTERS = 4000;

/** An instruction as the server sends it. */
export interface Instruction {
  instruction_id: string;
  agent_id: string;
  session_id: string;
  instruction_type: string;
  payload: JsonObject;
  sequence_number: number;
  priority: "high" | "normal" | "low";
  created_at: string;
  expires_at: string;
  metadata: JsonObject;
  /** When it was sent, by the server's clock. */
  timestamp: string;
  attempt: number;
}

/** The body of the acknowledgement that ends an instruction. */
export interface Outcome {
  status: "processed" | "failed" | "declined";
  result?: string;
  error_message?: string;
  processing_time_ms?: number;
  processed_at?: string;
}

export interface HandlerContext {
  /** Names a process that does the work. If the agent is killed, its next run waits for that process to end. */
  noteProcess(pid: number): void;
}

/** Returning means `processed`, and returned text becomes the `result`. Throwing means `failed`, or `declined` for a `Declined`. */
export type Run = (instruction: Instruction, context: HandlerContext) => unknown;

/** A `repeatable` handler is run again if a crash cut it off. Any other is reported failed, as `interrupted`. */
export type Handler = Run | { run: Run; repeatable?: boolean };

/** By instruction type. `*` takes every type that has no handler of its own. */
export type Handlers = Readonly<Record<string, Handler>>;

/** Thrown by a handler that will not do what was asked, and has done nothing. */
export class Declined extends Error {}

export function handlerFor(handlers: Handlers, type: string): { run: Run; repeatable?: boolean } | undefined {
  const handler = Object.hasOwn(handlers, type) ? handlers[type] : handlers["*"];
  return typeof handler === "function" ? { run: handler } : handler;
}

export async function outcomeOf(run: Run, instruction: Instruction, context: HandlerContext): Promise<Outcome> {
  const startMs = performance.now();
  const timed = (outcome: Outcome): Outcome => ({
    ...outcome,
    processing_time_ms: Math.round(performance.now() - startMs),
    processed_at: new Date().toISOString(),
  });
  try {
    const result = await run(instruction, context);
    return timed({
      status: "processed",
      result: typeof result === "string" && result ? storable(result, MAX_REPORT_CHARACTERS) : undefined,
    });
  } catch (error) {
    return timed({
      status: error instanceof Declined ? "declined" : "failed",
      error_message: storable(messageOf(error), MAX_REPORT_CHARACTERS),
    });
  }
}
