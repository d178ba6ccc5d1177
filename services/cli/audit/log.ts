import type { Command } from "commander";
import { plain, printPaced, warn } from "#infra/process/output.js";
import { stopSignal } from "#infra/process/signals.js";
import { UsageError } from "#infra/settings/usage-error.js";
import type { EventItem } from "#projections/log/schemas.js";
import { numberArgument } from "../arguments.js";
import { addRemoteCommand, connect, type RemoteFlags } from "../remote.js";

const DATA_CHARACTERS = 160;

type Flags = RemoteFlags & { follow?: boolean } & Partial<
    Record<"session" | "stream" | "type" | "correlation" | "correlationId" | "from" | "to" | "after" | "limit", string>
  >;
type Filters = Partial<Record<"stream" | "type" | "correlation_id" | "from" | "to" | "after", string>>;

export function addLog(program: Command): void {
  addRemoteCommand(program, "log", "print the event log, oldest first; with --json, one event a line", [
    "log --session grid-7",
    "log --follow --from now --type InstructionFailed,InstructionDeclined",
  ])
    .option("-f, --follow", "go on with new events, across restarts of the server")
    .option("--session <id>", "only this session's events")
    .option("--stream <name>", "only this kind (session) or entity (session/grid-7)")
    .option("--type <list>", "only these event types")
    .option("--correlation <id>", "only the events with this correlation id")
    .option("--correlation-id <id>", "the same as --correlation")
    .option("--from <time>", "from this time on; with --follow, now skips the history")
    .option("--to <time>", "up to this time")
    .option("--after <cursor>", "after this event")
    .option("--limit <count>", "stop after this many")
    .action(async (flags: Flags) => {
      const { session, type, correlation: correlation_id = flags.correlationId, from, to, after } = flags;
      const query: Filters = {
        stream: session === undefined ? flags.stream : `session/${session}`,
        type,
        correlation_id,
        from,
        to,
        after,
      };
      let left = numberArgument(flags.limit, "--limit") ?? Infinity;
      if (left < 1) throw new UsageError("--limit must be at least 1.");
      for await (const item of flags.follow ? follow(flags, query) : connect(flags).items("GET /events", { query })) {
        await printPaced(flags.json ? JSON.stringify(item) : lineOf(item));
        if (--left < 1) break;
      }
    });
}

function lineOf({ time, stream, type, actor, data }: EventItem): string {
  const text = JSON.stringify(data);
  return plain(
    `${time}  ${stream}  ${type}  ${actor}  ${text.length > DATA_CHARACTERS ? `${text.slice(0, DATA_CHARACTERS).toWellFormed()}...` : text}`,
  );
}

async function* follow(flags: Flags, query: Filters): AsyncGenerator<EventItem> {
  const frames = connect(flags).follow("GET /events/stream", {
    query,
    signal: stopSignal(),
    onRetry: (error, failures) => failures % 10 === 0 && warn(`${error.message} Trying again.`),
  });
  for await (const { event, data } of frames) {
    if (event === "message") yield data;
    else warn(plain(data.message));
  }
}
