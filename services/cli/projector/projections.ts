import type { Command } from "commander";
import { counted, show, table, warn } from "#infra/process/output.js";
import { pause } from "#infra/process/waiting.js";
import type { RequestError } from "../../client/errors.js";
import type { ProjectionList, ProjectionView } from "../../projector/routes/api.js";
import { addRemoteCommand, connect, type RemoteFlags } from "../remote.js";

const POLL_MS = 200;
const REPORT_MS = 2000;
/** A rebuild outlasts a restart of the server, and so does the wait for it. */
const OUTAGE_MS = 120_000;

export function addProjections(program: Command): void {
  const projections = program.command("projections").description("list and rebuild the read models");

  addRemoteCommand(projections, "list", "show how far each projection has followed the log", [
    "projections list",
  ]).action(async (flags: RemoteFlags) => show(await connect(flags).request("GET /projections"), flags, inWords));

  addRemoteCommand(projections, "rebuild [name]", "make the read models anew from the log, while reads go on", [
    "projections rebuild",
    "projections rebuild flights --no-wait",
  ])
    .option("--no-wait", "only start it; `projections list` shows the progress")
    .action(async (name: string | undefined, flags: RemoteFlags & { wait: boolean }) => {
      const started = await connect(flags).request("POST /projections/rebuild", { body: { name } });
      if (!flags.wait) return show(started, flags, inWords);
      const ended = await follow(flags, started);
      show(ended, flags, ({ head, items }) => items.map((one) => `${one.name}: ${rebuildOf(one, head)}`));
      if (ended.items.some(({ rebuild }) => rebuild?.phase !== "done"))
        throw new Error("A rebuild did not finish. Its tables are as they were.");
    });
}

const isRebuilding = ({ rebuild }: ProjectionView): boolean => rebuild?.finished_at === null;

async function follow(flags: RemoteFlags, started: ProjectionList): Promise<ProjectionList> {
  const names = new Set(started.items.map(({ name }) => name));
  const onRetry = ({ message }: RequestError, failures: number): void => {
    if (failures === 0) warn(`${message} Waiting for it.`);
  };
  const client = connect(flags);
  let list = started;
  for (let reportAtMs = performance.now() + POLL_MS; list.items.some(isRebuilding); ) {
    if (performance.now() >= reportAtMs) {
      reportAtMs = performance.now() + REPORT_MS;
      for (const one of list.items.filter(isRebuilding)) warn(`${one.name}: ${rebuildOf(one, list.head)}`);
    }
    await pause(POLL_MS);
    const all = await client.request("GET /projections", { patienceMs: OUTAGE_MS, maxPauseMs: 1000, onRetry });
    list = { ...all, items: all.items.filter(({ name }) => names.has(name)) };
  }
  return list;
}

function inWords({ head, items }: ProjectionList): string[] {
  const lines = table([
    ["NAME", "VERSION", "COMMIT", "BEHIND", "SKIPPED", "REBUILD"],
    ...items.map((one) => [
      ...[one.name, one.version, one.position, one.lag, one.skipped_events],
      one.rebuild && rebuildOf(one, head),
    ]),
  ]);
  const hint = 'To see what was skipped: fieldcast sql "select * from skipped_events"';
  return items.some(({ skipped_events }) => skipped_events > 0) ? [...lines, "", hint] : lines;
}

function rebuildOf({ rebuild }: ProjectionView, head: number): string {
  if (!rebuild) return "the database was replaced meanwhile, and fills by itself";
  const { phase, requested_at, finished_at, error, rows_added, rows_changed, rows_removed } = rebuild;
  const position = Math.min(rebuild.position ?? 0, head);
  switch (phase) {
    case "requested":
      return "waiting for a projector";
    case "building":
      return `${Math.floor((100 * position) / Math.max(1, head))}%, at commit ${position} of ${head}`;
    case "swapping":
    case "settling":
      return "swapping";
    case "failed":
      return `failed: ${error}`;
    case "done": {
      const seconds = (Date.parse(finished_at ?? "") - Date.parse(requested_at)) / 1000;
      const differences = `${counted(rows_added, "row")} added, ${rows_changed} changed, ${rows_removed} removed`;
      return `done in ${seconds.toFixed(1)} s; ${rows_added + rows_changed + rows_removed > 0 ? differences : "no row differed"}`;
    }
  }
}
