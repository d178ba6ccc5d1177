import { hostname } from "node:os";
import { storable } from "#infra/input/text.js";
import { VERSION } from "#infra/process/version.js";
import { within } from "#infra/process/waiting.js";
import type { NodeTransport } from "../client/node-transport.js";
import { route } from "../client/node-transport.js";
import type { AgentEvent } from "./events.js";

// Sends what an agent has to say to the server, where the console shows it. Instructions are in the record already.

const GATHER_MS = 1000;
const AFTER_FAILURE_MS = 10_000;
const LAST_TRY_MS = 2000;
/** While the server is away, the oldest beyond this are dropped. */
const MOST_LINES = 200;
const MOST_CHARACTERS = 2000;

export type LogLevel = "INFO" | "WARNING" | "ERROR";

export interface LogSender {
  hear(event: AgentEvent): void;
  add(level: LogLevel, message: string): void;
  /** Tries once more to send what is left. */
  close(): Promise<void>;
}

/** Lines go to the session that the agent was last connected to. A failure to send them never touches its work. */
export function createLogSender(client: NodeTransport, agentId: string): LogSender {
  let lines: { timestamp: string; level: LogLevel; message: string }[] = [];
  let sessionId: string | undefined;
  let isConnected = false;
  let timer: NodeJS.Timeout | undefined;
  let sending = Promise.resolve();

  function sendAfter(delayMs: number): void {
    timer ??= setTimeout(() => {
      timer = undefined;
      if (isConnected) sending = sending.then(() => send(AFTER_FAILURE_MS)).catch(() => sendAfter(AFTER_FAILURE_MS));
    }, delayMs).unref();
  }

  async function send(limitMs: number): Promise<void> {
    const logs = [...lines];
    if (sessionId === undefined || logs.length === 0) return;
    const path = route`/agent/${agentId}/session/${sessionId}/logs`;
    await client.request("POST", path, { body: { logs }, signal: AbortSignal.timeout(limitMs) });
    lines = lines.filter((line) => !logs.includes(line));
  }

  function add(level: LogLevel, text: string): void {
    const line = { timestamp: new Date().toISOString(), level, message: storable(text, MOST_CHARACTERS) };
    lines = [...lines, line].slice(-MOST_LINES);
    sendAfter(GATHER_MS);
  }

  return {
    add,
    hear(event) {
      if (event.type === "connected") {
        [sessionId, isConnected] = [event.sessionId, true];
        add("INFO", `Connected, as Fieldcast ${VERSION} on ${hostname()}.`);
      }
      if (event.type === "disconnected" && isConnected) add("WARNING", `Lost the connection. ${event.reason}`);
      if (event.type === "disconnected" || event.type === "waiting") isConnected = false;
      if (event.type === "warning") add("WARNING", event.message);
      if (event.type === "finished" && event.outcome.status !== "processed") {
        const { status, error_message = "It gave no reason." } = event.outcome;
        add("WARNING", `Instruction ${event.instruction.sequence_number} ${status}. ${error_message}`);
      }
    },
    async close() {
      clearTimeout(timer);
      if (isConnected)
        await within(
          LAST_TRY_MS,
          sending.then(() => send(LAST_TRY_MS)),
          () => new Error("too late"),
        ).catch(() => {});
      isConnected = false;
    },
  };
}
