import type { Command } from "commander";
import { ascii, clock, print, warn } from "#infra/process/output.js";
import { aborted, stopSignal } from "#infra/process/signals.js";
import { asUsage, UsageError } from "#infra/settings/usage-error.js";
import type { Agent } from "../agent/agent.js";
import { startAgent } from "../agent/agent.js";
import { athenaHandlers } from "../agent/athena/handlers.js";
import { resolveRoot } from "../agent/epu/layout.js";
import type { WatchEvent, Watcher } from "../agent/epu/watcher.js";
import type { AgentEvent } from "../agent/events.js";
import { execHandler } from "../agent/exec.js";
import type { Handlers } from "../agent/instruction.js";
import { numberArgument, objectArgument } from "./arguments.js";
import { addRemoteCommand, endpointOf, type RemoteFlags } from "./remote.js";

const PAYLOAD_CHARACTERS = 2000;
const DAY_SECONDS = 86_400;

type Flags = RemoteFlags & { agentId: string; repeatable?: boolean; stay?: boolean } & Partial<
    Record<
      | "sessionId"
      | "journal"
      | "exec"
      | "execTimeout"
      | "watch"
      | "watchPoll"
      | "athena"
      | "athenaSession"
      | "athenaSettings",
      string
    >
  >;

export function addAgent(program: Command): void {
  addRemoteCommand(program, "agent", "take a session's instructions, and run each at most once and in order", [
    "agent --agent-id krios-1 --session-id grid-7",
    'agent --agent-id krios-1 --exec "python act.py" --url https://fieldcast.example.org --key fc_...',
    "agent --agent-id krios-1 --stay --watch /data/visit-12 --athena http://localhost:5000",
  ])
    .requiredOption("--agent-id <id>", "who this agent is")
    .option("--session-id <id>", "the agent's active session by default")
    .option(
      "--stay",
      "run as a service: wait for the next session while there is none, and do not exit when one closes",
    )
    .option("--journal <folder>", "where it records what it has run; .fieldcast-agent/<agent id> by default")
    .option(
      "--exec <command>",
      "run this with each instruction as JSON on stdin, through no shell; without it, instructions are printed and declined",
    )
    .option("--exec-timeout <seconds>", "stop the command after this long, and report it failed")
    .option("--repeatable", "the command is safe to run again if a crash cut it off")
    .option("--watch <folder>", "report the grids, squares, holes and micrographs that EPU writes there")
    .option("--watch-poll <seconds>", "rescan the folder this often, and ask for no change events")
    .option("--athena <url>", "record skips and orders as decisions in Athena; --exec takes the other instructions")
    .option("--athena-session <uuid>", "Athena's current session by default")
    .option("--athena-settings <json>", "how an instruction becomes decisions: a JSON object, or @FILE")
    .action(runAgent);
}

function durationMs(text: string | undefined, flag: string): number | undefined {
  const seconds = numberArgument(text, flag);
  if (seconds !== undefined && !(seconds > 0 && seconds <= DAY_SECONDS))
    throw new UsageError(`${flag} must be more than 0 and at most ${DAY_SECONDS}.`);
  return seconds && seconds * 1000;
}

function execHandlersOf({ exec, execTimeout, repeatable }: Flags): Handlers {
  if (exec === undefined) return {};
  const timeoutMs = durationMs(execTimeout, "--exec-timeout");
  return { "*": { run: asUsage(() => execHandler(exec, { timeoutMs })), repeatable } };
}

function athenaHandlersOf({ athena, athenaSession, athenaSettings }: Flags): Handlers {
  if (athena === undefined) {
    if ((athenaSession ?? athenaSettings) === undefined) return {};
    throw new UsageError("--athena-session and --athena-settings need --athena.");
  }
  const settings = athenaSettings === undefined ? {} : objectArgument(athenaSettings, "--athena-settings");
  if (athenaSession !== undefined) settings.session_id = athenaSession;
  return asUsage(() => athenaHandlers(athena, settings));
}

/** Checks the flags now, and returns a function that starts the watcher. */
async function prepareWatcher(
  flags: Flags,
  onEvent: (event: WatchEvent) => void,
): Promise<(() => Watcher) | undefined> {
  const pollMs = durationMs(flags.watchPoll, "--watch-poll");
  if (flags.watch === undefined) {
    if (pollMs === undefined) return undefined;
    throw new UsageError("--watch-poll needs --watch.");
  }
  const root = await resolveRoot(flags.watch).catch(({ message }: Error) => Promise.reject(new UsageError(message)));
  const { startWatcher } = await import("../agent/epu/watcher.js");
  return () => startWatcher({ folder: root, ...endpointOf(flags), agentId: flags.agentId, pollMs, onEvent });
}

async function runAgent(flags: Flags): Promise<void> {
  const stopped = stopSignal();
  const { agentId, sessionId, stay, journal: journalDir, json } = flags;
  let lastReason: string | undefined;
  const printEvent = (event: AgentEvent | WatchEvent): void => {
    // The first tries follow each other quickly, and say nothing new.
    const isRepeat = event.type === "disconnected" && event.reason === lastReason && event.retryInMs < 1000;
    lastReason = event.type === "disconnected" ? event.reason : undefined;
    if (json) print(ascii(JSON.stringify(event)));
    else if (!isRepeat) printInWords(event);
  };
  const handlers = { ...execHandlersOf(flags), ...athenaHandlersOf(flags) };
  const startWatcher = await prepareWatcher(flags, (event) => {
    printEvent(event);
    if (event.type === "warning") agent.log("WARNING", event.message);
    else agent.log("INFO", `The EPU folder is reported, as acquisition ${event.acquisitionUuid}.`);
  });
  let watcher: Watcher | undefined;
  const agent: Agent = await startAgent({
    ...endpointOf(flags),
    agentId,
    sessionId,
    stay,
    journalDir,
    handlers,
    onEvent(event) {
      printEvent(event);
      // An acquisition joins the agent's session, so nothing is reported until that is known to be open.
      if (event.type === "connected") watcher ??= startWatcher?.();
    },
  });
  void aborted(stopped).then(agent.stop);
  const ending = await agent.done.finally(() => watcher?.stop());
  const counts = Object.entries(agent.statistics).map(([name, count]) => `${count} ${name}`);
  if (json) print(JSON.stringify({ type: ending, statistics: agent.statistics }));
  else warn(`${clock()} ${ending === "stopped" ? "Stopped" : "The session is closed"}: ${counts.join(", ")}.`);
}

function printInWords(event: AgentEvent | WatchEvent): void {
  const line = (text: string): string => ascii(`${clock()} ${text}`);
  if (event.type === "connected") warn(line(`Connected to session ${event.sessionId}.`));
  if (event.type === "disconnected")
    warn(line(`${event.reason} Trying again in ${(event.retryInMs / 1000).toFixed(1)} s.`));
  if (event.type === "waiting") warn(line(`${event.reason} Waiting for the next session.`));
  if (event.type === "warning") warn(line(event.message));
  if (event.type === "caught_up")
    warn(line(`The server has the EPU folder as acquisition ${event.acquisitionUuid} (${event.recorded} changes).`));
  if (event.type === "received") {
    const { sequence_number, instruction_type, payload } = event.instruction;
    print(line(`#${sequence_number} ${instruction_type} ${JSON.stringify(payload).slice(0, PAYLOAD_CHARACTERS)}`));
  }
  if (event.type === "finished") {
    const { status, error_message, result } = event.outcome;
    print(
      line([`#${event.instruction.sequence_number} ${status}`, error_message ?? result].filter(Boolean).join(": ")),
    );
  }
}
