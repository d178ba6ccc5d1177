import { join } from "node:path";
import { messageOf } from "#infra/process/errors.js";
import { VERSION } from "#infra/process/version.js";
import { RequestError } from "../client/errors.js";
import { createTransport } from "../client/node-transport.js";
import { stayConnected, type Timing, type Unfinished } from "./connection.js";
import { type AgentEvent, count, noStatistics, type Statistics } from "./events.js";
import type { Handlers, Instruction } from "./instruction.js";
import { type Entry, openJournal } from "./journal.js";
import type { LogLevel } from "./log-sender.js";
import { createLogSender } from "./log-sender.js";
import { createOutbox } from "./outbox.js";
import { createRunner } from "./runner.js";

/** How long a stopping agent goes on trying to report. What is left is reported by its next run. */
const LAST_REPORTS_MS = 5000;

export interface AgentOptions extends Timing {
  url: string;
  /** May be left out if the URL holds it as its password. */
  key?: string;
  agentId: string;
  /** The agent's active session if left out. */
  sessionId?: string;
  /** Waits for the agent's next session while it has none, so that only `stop` or a refusal ends it. */
  stay?: boolean;
  /** `.fieldcast-agent/<agentId>` if left out. It must outlast restarts. */
  journalDir?: string;
  /** What has no handler is declined. */
  handlers?: Handlers;
  onEvent?(event: AgentEvent): void;
}

export interface Agent {
  readonly statistics: Readonly<Statistics>;
  /** Rejects if the server refuses the agent, if another connection supersedes it, or if the journal cannot be written. */
  readonly done: Promise<"stopped" | "session_closed">;
  /** Adds a line to the session's log on the server, beside those that the agent sends by itself. */
  log(level: LogLevel, message: string): void;
  /** Lets the instruction in hand finish, and reports it. */
  stop(): Promise<void>;
}

function defaultJournalDir(agentId: string): string {
  return join(
    ".fieldcast-agent",
    encodeURIComponent(agentId).replace(/[.*]/g, (mark) => (mark === "." ? "%2E" : "%2A")),
  );
}

/** Resolves once the journal is open. It connects in the background, and keeps trying while the server is away. */
export async function startAgent(options: AgentOptions): Promise<Agent> {
  const { url, key, agentId, handlers = {}, maxPauseMs } = options;
  const client = createTransport({ url, key, headers: { "fieldcast-agent": `fieldcast/${VERSION}` } });
  const journal = await openJournal(options.journalDir ?? defaultJournalDir(agentId), agentId);
  const statistics = noStatistics();
  const [stopping, givingUp] = [new AbortController(), new AbortController()];
  const failures: unknown[] = [];
  const logSender = createLogSender(client, agentId);
  const tell = (event: AgentEvent): void => {
    logSender.hear(event);
    count(statistics, event);
    options.onEvent?.(event);
  };
  const fail = (error: unknown): void => {
    failures.push(error);
    stopping.abort();
  };
  const runner = createRunner({
    handlers,
    journal,
    acknowledge: (entry) => outbox.acknowledge(entry),
    signal: stopping.signal,
    tell,
    fail,
  });
  const outbox = createOutbox({
    agentId,
    client,
    journal,
    maxPauseMs,
    signal: givingUp.signal,
    onReceipt: runner.noteReceipt,
    tell,
    fail,
  });

  function take(instruction: Instruction, cursor: string | undefined): void {
    const { instruction_id: id, session_id: sessionId, expires_at, timestamp } = instruction;
    const known = journal.entries.get(id);
    // Both times are the server's, so this machine's clock may be wrong by any amount.
    const entry: Entry = known ?? {
      id,
      sessionId,
      cursor,
      instruction,
      runByMs: Date.now() + Date.parse(expires_at) - Date.parse(timestamp),
    };
    if (!known) {
      journal.add(entry);
      runner.noteArrival(id);
    }
    tell({ type: known ? "duplicate" : "received", instruction });
    outbox.acknowledge(entry);
  }

  /** Takes back what the journal has lost. An agent with another journal may still be at work on its own. */
  function recover(sessionId: string, { instruction_id: id, journal_id }: Unfinished): void {
    if (journal.entries.has(id)) return;
    if (journal_id !== journal.id) {
      const message = `Instruction ${id} was taken with another journal. The queue waits until that agent or you acknowledge it, or outcome_timeout_seconds pass.`;
      tell({ type: "warning", message });
      return;
    }
    const message = `The journal has lost instruction ${id}, which may have run. It is reported as interrupted; check the instrument.`;
    tell({ type: "warning", message });
    const entry = { id, sessionId, started: true };
    journal.add(entry);
    outbox.acknowledge(entry);
  }

  async function finishWork(): Promise<void> {
    await runner.idle();
    const timer = setTimeout(() => givingUp.abort(), LAST_REPORTS_MS);
    await outbox.emptied();
    clearTimeout(timer);
  }

  async function run(): Promise<"stopped" | "session_closed"> {
    if (journal.damage) tell({ type: "warning", message: journal.damage });
    for (const entry of journal.entries.values()) if (!entry.reported) outbox.acknowledge(entry);
    const cursor = (): string | undefined => [...journal.entries.values()].at(-1)?.cursor;
    // What the journal holds from an earlier run waits for the connection, which shows that its session is still open.
    const connection = {
      ...options,
      client,
      signal: stopping.signal,
      cursor,
      onConnected(sessionId: string, unfinished?: Unfinished) {
        if (unfinished) recover(sessionId, unfinished);
        runner.work(sessionId);
      },
      onWaiting(reason: string) {
        runner.work(undefined);
        tell({ type: "waiting", reason });
      },
      onInstruction: take,
      tell,
    };
    const ending = await stayConnected(connection).catch((error: unknown) => {
      failures.push(error);
      if (error instanceof RequestError && error.status === 409) return "session_closed";
      stopping.abort();
      return "stopped";
    });
    if (ending === "session_closed") runner.work(undefined);
    // The answer to a `received` that was still on its way lets one more instruction run.
    await finishWork();
    await finishWork();
    if (failures.length > 0) logSender.add("ERROR", `Ended. ${messageOf(failures[0])}`);
    else if (ending === "stopped") logSender.add("INFO", "Stopped on request.");
    await logSender.close();
    client.close();
    journal.close();
    if (failures.length > 0) throw failures[0];
    return ending;
  }

  const done = run();
  return {
    statistics,
    done,
    log: logSender.add,
    async stop() {
      stopping.abort();
      await done.catch(() => {});
    },
  };
}
