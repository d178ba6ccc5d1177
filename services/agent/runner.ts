import { isRunning, markOf } from "#infra/process/processes.js";
import { pause } from "#infra/process/waiting.js";
import type { AgentEvent } from "./events.js";
import { type Handlers, handlerFor, type Outcome, outcomeOf } from "./instruction.js";
import type { Entry, Journal } from "./journal.js";
import type { Outbox, Receipt } from "./outbox.js";

const ORPHAN_POLL_MS = 50;
const INTERRUPTED: Outcome = { status: "failed", error_message: "interrupted" };

export interface RunnerOptions {
  handlers: Handlers;
  journal: Journal;
  acknowledge: Outbox["acknowledge"];
  /** Once it aborts, nothing is started a second time. What the server has as newly received is still run. */
  signal: AbortSignal;
  tell(event: AgentEvent): void;
  fail(error: unknown): void;
}

/**
 * Runs the journal's instructions one at a time, in order of arrival, and each at most once. None starts before the
 * server has stored `received`. So if the journal loses its end, the server still knows what may have been started.
 */
export interface Runner {
  /** Notes that the server sent this run an instruction which the journal did not have. No earlier run has started it. */
  noteArrival(id: string): void;
  noteReceipt(id: string, receipt: Receipt): void;
  /** Takes up what has no outcome yet. What belongs to any session but this one is declined. */
  work(openSessionId: string | undefined): void;
  idle(): Promise<void>;
}

export function createRunner({ handlers, journal, acknowledge, signal, tell, fail }: RunnerOptions): Runner {
  const arrivals = new Set<string>();
  /** The first for each entry that has no outcome. */
  const receipts = new Map<string, Receipt>();
  let session: { id: string | undefined } | undefined;
  let last = Promise.resolve();

  async function settle(entry: Entry, receipt: Receipt): Promise<Outcome | undefined> {
    const { instruction } = entry;
    const handler = instruction && handlerFor(handlers, instruction.instruction_type);
    const obstacle = whyNotToRun(entry, handler !== undefined);
    if (entry.started || receipt !== "delivered") {
      await waitForOrphan(entry);
      if (signal.aborted) return undefined;
      const isAwaited = receipt === "delivered" || receipt === "received";
      if (obstacle || !handler?.repeatable || !isAwaited) return INTERRUPTED;
    }
    if (obstacle || !handler || !instruction) return { status: "declined", error_message: obstacle };
    journal.update(entry.id, { started: true });
    return outcomeOf(handler.run, instruction, { noteProcess: (pid) => noteProcess(entry, pid) });
  }

  function whyNotToRun(entry: Entry, hasHandler: boolean): string | undefined {
    if (entry.sessionId !== session?.id) return "session_closed";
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
    for (const [id, receipt] of receipts) {
      const entry = journal.entries.get(id);
      if (entry && !entry.outcome) {
        const outcome = await settle(entry, receipt);
        if (!outcome) return;
        finish(entry, outcome, receipt);
      }
      receipts.delete(id);
      arrivals.delete(id);
    }
  }

  function finish(entry: Entry, outcome: Outcome, receipt: Receipt): void {
    const { id, instruction } = entry;
    if (receipt === "reported") {
      journal.update(id, { outcome, reported: true });
      tell({
        type: "warning",
        message: `The journal lacks the outcome of ${id}. The server has it, so it is not run.`,
      });
      return;
    }
    journal.update(id, { outcome });
    if (instruction) tell({ type: "finished", instruction, outcome });
    acknowledge(entry);
  }

  function takeUp(): void {
    if (session) last = last.then(runPending).catch(fail);
  }

  return {
    noteArrival: (id) => void arrivals.add(id),
    noteReceipt(id, receipt) {
      const isOwn = arrivals.has(id);
      // The server sends it again if it still wants it.
      if (receipts.has(id) || (isOwn && receipt === "refused")) return;
      // What the server had of it before can only be this run's own `received`, whose answer was lost.
      receipts.set(id, isOwn && receipt !== "reported" ? "delivered" : receipt);
      takeUp();
    },
    work(id) {
      session = { id };
      takeUp();
    },
    idle: () => last,
  };
}
