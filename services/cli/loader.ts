import type { Command } from "commander";
import { megabytes } from "#infra/process/disk.js";
import { clock, counted, plain, print, table, warn } from "#infra/process/output.js";
import { aborted, stopSignal } from "#infra/process/signals.js";
import { createReader, describeSetting, listSettings } from "#infra/settings/setting.js";
import type { LoaderEvent } from "../loader/events.js";
import { LOADER_SETTINGS, readLoaderSettings } from "../loader/settings.js";
import { addCommand } from "./usage.js";

const PROGRESS_MS = 10_000;

export function addLoader(program: Command): void {
  addCommand(program, "loader", "keep this device's model and services at their newest releases", [
    "loader",
    "loader --once",
  ])
    .option("--once", "update what can be updated now, without waiting; exit 1 if something is left")
    .addHelpText("after", describeSettings)
    .action(runLoader);
}

function describeSettings(): string {
  const rows = listSettings(LOADER_SETTINGS).map((one) => ["", one.variable, describeSetting(one)]);
  return ["\nSettings, from the environment:", ...table(rows)].join("\n");
}

async function runLoader({ once, json }: { once?: boolean; json?: boolean }): Promise<void> {
  const stopped = stopSignal();
  const read = createReader(process.env);
  const settings = readLoaderSettings(read);
  const onEvent = json ? (event: LoaderEvent): void => print(JSON.stringify(event)) : createEventPrinter(once);
  const { HANDOVER, runDeputy } = await import("../loader/install/handover.js");
  if (read(HANDOVER)) return runDeputy(settings, stopped, (message) => onEvent({ type: "warning", message }));

  const { startLoader } = await import("../loader/index.js");
  const loader = await startLoader({ ...settings, port: once ? undefined : settings.port, once, onEvent });
  void aborted(stopped).then(loader.stop);
  await loader.done;
  if (!once) return;
  const { error, updates } = loader.status;
  if (json) print(JSON.stringify({ type: "finished", ...loader.status }));
  if (stopped.aborted) throw new Error("Stopped before the end. The next run goes on from here.");
  const left = updates.filter(({ step }) => step !== "installed").map(({ resource_name }) => resource_name);
  if (error) throw new Error(error);
  if (left.length > 0) throw new Error(`${counted(left.length, "update")} not installed: ${left.join(", ")}.`);
}

/** Outcomes go to stdout and the rest to stderr. A check with the same result as the last prints nothing. */
function createEventPrinter(once?: boolean): (event: LoaderEvent) => void {
  const line = (text: string): string => plain(`${clock()} ${text}`);
  let lastCheck = "";
  let last = { step: "", atMs: 0 };
  return (event) => {
    if (event.type === "warning") warn(line(`Warning: ${event.message}`));
    if (event.type === "listening") warn(line(`Listening on ${event.url}.`));
    if (event.type === "unsealed") warn(line(`This is ${event.email}. Its security provider is ${event.provider}.`));
    if (event.type === "waiting" && !once)
      warn(line(`${event.resourceName} is tried again in ${Math.round(event.waitMs / 60_000)} min.`));
    if (event.type === "checked") {
      const versions = Object.entries(event.versions).map((entry) => entry.join(" "));
      const check = event.offered > 0 ? "" : `Up to date: ${versions.join(", ") || "nothing is released"}.`;
      if (check && check !== lastCheck) print(line(check));
      lastCheck = check;
    }
    if (event.type === "step") {
      const { resourceName, version, step, detail, bytes = 0, sizeBytes = 0 } = event;
      const isProgress = step === "downloading";
      if (isProgress && last.step === step && performance.now() - last.atMs < PROGRESS_MS) return;
      last = { step, atMs: performance.now() };
      const more = isProgress ? `${megabytes(bytes)} of ${megabytes(sizeBytes)}` : detail;
      const text = [`${resourceName} ${version} ${step.replace("_", " ")}`, more].filter(Boolean).join(": ");
      (step === "installed" ? print : warn)(line(text));
    }
  };
}
