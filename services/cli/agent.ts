import type { Command } from "commander";
import { type AgentEvent, execHandler, type Handlers, startAgent } from "../agent/index.js";
import { numberArgument } from "./arguments.js";
import { ascii, clock, print, warn } from "./output.js";
import { addRemoteCommand, endpointOf, type RemoteFlags } from "./remote.js";
import { aborted, stopSignal } from "./signals.js";
import { asUsage, UsageError } from "./usage.js";

const PAYLOAD_CHARACTERS = 2000;
const DAY_SECONDS = 86_400;

type Flags = RemoteFlags & { agentId: string; repeatable?: boolean } & Partial<
    Record<"sessionId" | "journal" | "exec" | "execTimeout", string>
  >;

export function addAgent(program: Command): void {
  addRemoteCommand(program, "agent", "take a session's instructions, and run each at most once and in order", [
    "agent --agent-id krios-1 --session-id grid-7",
    'agent --agent-id krios-1 --exec "python act.py" --url https://fieldcast.example.org --key fc_...',
  ])
    .requiredOption("--agent-id <id>", "who this agent is")
    .option("--session-id <id>", "the agent's active session by default")
    .option("--journal <folder>", "where it records what it has run; .fieldcast-agent/<agent id> by default")
    .option(
      "--exec <command>",
      "run this with each instruction as JSON on stdin, through no shell; without it, instructions are printed and declined",
    )
    .option("--exec-timeout <seconds>", "stop the command after this long, and report it failed")
    .option("--repeatable", "the command is safe to run again if a crash cut it off")
    .action(runAgent);
}

function handlersOf({ exec, execTimeout, repeatable }: Flags): Handlers {
  if (exec === undefined) return {};
  const seconds = numberArgument(execTimeout, "--exec-timeout");
  if (seconds !== undefined && !(seconds > 0 && seconds <= DAY_SECONDS))
    throw new UsageError(`--exec-timeout must be more than 0 and at most ${DAY_SECONDS}.`);
  return { "*": { run: asUsage(() => execHandler(exec, { timeoutMs: seconds && seconds * 1000 })), repeatable } };
}

async function runAgent(flags: Flags): Promise<void> {
  const stopped = stopSignal();
  const { agentId, sessionId, journal: journalDir, json } = flags;
  const onEvent = (event: AgentEvent): void => (json ? print(ascii(JSON.stringify(event))) : announce(event));
  const agent = await startAgent({
    ...endpointOf(flags),
    agentId,
    sessionId,
    journalDir,
    handlers: handlersOf(flags),
    onEvent,
  });
  void aborted(stopped).then(agent.stop);
  const ending = await agent.done;
  const figures = Object.entries(agent.statistics).map(([name, count]) => `${count} ${name}`);
  if (json) print(JSON.stringify({ type: ending, statistics: agent.statistics }));
  else warn(`${clock()} ${ending === "stopped" ? "Stopped" : "The session is closed"}: ${figures.join(", ")}.`);
}

function announce(event: AgentEvent): void {
  const line = (text: string): string => ascii(`${clock()} ${text}`);
  if (event.type === "connected") warn(line(`Connected to session ${event.sessionId}.`));
  if (event.type === "disconnected")
    warn(line(`${event.reason} Trying again in ${(event.retryInMs / 1000).toFixed(1)} s.`));
  if (event.type === "warning") warn(line(event.message));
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
