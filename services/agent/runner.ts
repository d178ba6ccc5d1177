import { isRunning, markOf } from "#infra/process/processes.js";
import { pause } from "#infra/process/waiting.js";
import type { AgentEvent } from "./events.js";
import { type Handlers, handlerFor, type Instruction, type Outcome, outcomeOf } from "./instruction.js";
import type { Entry, Journal } from "./journal.js";
import type { Outbox } from "./outbox.js";

const ORPHAN_POLL_MS = 50;

export interface RunnerOptions {
  handlers: Handlers;
  journal: Journal;
  outbox: Outbox;
  /** Once it aborts, nothing new is started. */
  signal: AbortSignal;
  tell(event: AgentEvent): void;
  fail(error: unknown): void;
}

/** Runs the journal's instructions one at a time, in order of arrival, and each at most once. */
export interface Runner {
  /** Takes up what has no outcome yet. What belongs to any session but this one is declined. */
  work(openSessionId: string | undefined): void;
  idle(): Promise<void>;
}

export function createRunner({ handlers, journal, outbox, signal, tell, fail }: RunnerOptions): Runner {
  let sessionId: string | undefined;
  let last = Promise.resolve();

  async function settle(entry: Entry, instruction: Instruction): Promise<Outcome | undefined> {
    const handler = handlerFor(handlers, instruction.instruction_type);
    const obstacle = whyNotToRun(entry, handler !== undefined);
    if (entry.started) {
      await waitForOrphan(entry);
      if (signal.aborted) return undefined;
      if (obstacle || !handler?.repeatable) return { status: "failed", error_message: "interrupted" };
    }
    if (obstacle || !handler) return { status: "declined", error_message: obstacle };
    journal.update(entry.id, { started: true });
    return outcomeOf(handler.run, instruction, { noteProcess: (pid) => noteProcess(entry, pid) });
  }

  function whyNotToRun(entry: Entry, hasHandler: boolean): string | undefined {
    if (entry.sessionId !== sessionId) return "session_closed";
    if (Date.now() > (entry.runByMs ?? Infinity)) return "expired";
    return hasHandler ? undefined : `No handler for ${entry.instruction?.instruction_type}`;
  }

  function noteProcess({ id }: Entry, pid: number): void {
    try {
      journal.update(id, { process: markOf(pid) });
    } catch (error) {
      fail(error);
    }
  }

  /** A program that outlived the last agent may still be moving the instrument. */
  async function waitForOrphan({ id, process }: Entry): Promise<void> {
    if (!process || !isRunning(process)) return;
    tell({ type: "warning", message: `Process ${process.pid} is still at work on ${id}; waiting for it to end.` });
    while (isRunning(process) && !signal.aborted) await pause(ORPHAN_POLL_MS, signal);
  }

  async function runPending(): Promise<void> {
    for (const entry of [...journal.entries.values()].filter(({ outcome }) => !outcome)) {
      const { instruction } = entry;
      const outcome = instruction && !signal.aborted ? await settle(entry, instruction) : undefined;
      if (!instruction || !outcome) return;
      journal.update(entry.id, { outcome });
      tell({ type: "finished", instruction, outcome });
      outbox.acknowledge(entry);
    }
  }

  return {
    work(openSessionId) {
      sessionId = openSessionId;
      last = last.then(runPending).catch(fail);
    },
    idle: () => last,
  };
}
