import type { Command } from "commander";
import { plain, printPaced, warn } from "#infra/process/output.js";
import { stopSignal } from "#infra/process/signals.js";
import { UsageError } from "#infra/settings/usage-error.js";
import type { EventItem } from "#projections/log/events-feed.js";
import { RequestError, withRetries } from "../../client/errors.js";
import { numberArgument } from "../arguments.js";
import { addRemoteCommand, connectTransport, pagesOf, type RemoteFlags, withQuery } from "../remote.js";

const DATA_CHARACTERS = 160;

type Flags = RemoteFlags & { follow?: boolean } & Partial<
    Record<"session" | "stream" | "type" | "correlation" | "correlationId" | "from" | "to" | "after" | "limit", string>
  >;
type Filters = Record<string, string | undefined>;
/** False once enough has been printed. */
type Printer = (item: EventItem) => Promise<boolean>;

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
      const filters = {
        stream: session === undefined ? flags.stream : `session/${session}`,
        type,
        correlation_id,
        from,
        to,
        after,
      };
      let left = numberArgument(flags.limit, "--limit") ?? Infinity;
      if (left < 1) throw new UsageError("--limit must be at least 1.");
      const printer: Printer = async (item) => {
        await printPaced(flags.json ? JSON.stringify(item) : lineOf(item));
        return --left >= 1;
      };
      await (flags.follow ? follow : list)(flags, filters, printer);
    });
}

function lineOf({ time, stream, type, actor, data }: EventItem): string {
  const text = JSON.stringify(data);
  return plain(
    `${time}  ${stream}  ${type}  ${actor}  ${text.length > DATA_CHARACTERS ? `${text.slice(0, DATA_CHARACTERS).toWellFormed()}...` : text}`,
  );
}

async function list(flags: Flags, filters: Filters, printer: Printer): Promise<void> {
  for await (const page of pagesOf<EventItem>(flags, "/events", filters)) {
    for (const item of page) if (!(await printer(item))) return;
  }
}

async function follow(flags: Flags, filters: Filters, printer: Printer): Promise<void> {
  const client = connectTransport(flags);
  const done = new AbortController();
  const { signal } = done;
  stopSignal().addEventListener("abort", () => done.abort());
  let { after, from } = filters;

  async function once(): Promise<never> {
    await client.stream(withQuery("/events/stream", { ...filters, after, from }), {
      signal,
      onOpen() {
        // Until an event brings a cursor, only the time can say where to go on after a break.
        if (from === "now") from = new Date().toISOString();
      },
      async onFrame({ id, event, data }) {
        if (event === "reset" || event === "error") warn(plain(JSON.parse(data).message));
        if (event || signal.aborted) return;
        after = id;
        if (filters.from === "now") from = undefined;
        if (!(await printer(JSON.parse(data)))) done.abort();
      },
    });
    throw new RequestError("The server ended the stream.");
  }

  try {
    await withRetries(once, {
      signal,
      maxPauseMs: 2000,
      onRetry: (error, failures) => failures % 10 === 0 && warn(`${error.message} Trying again.`),
    });
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    client.close();
  }
}
