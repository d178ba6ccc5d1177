import type { Command } from "commander";
import { namesIn } from "#domain/names.js";
import { show, table } from "#infra/process/output.js";
import type { ReleaseSummary } from "#projections/fleet/schemas.js";
import type { RolloutInput } from "../../fleet/routes/rollout-schemas.js";
import { numberArgument } from "../arguments.js";
import { addRemoteCommand, connect, type RemoteFlags, unchecked } from "../remote.js";
import { type RolloutFlags, rolloutOf, withRolloutFlags } from "./rollout-flags.js";

type Flags = RemoteFlags &
  RolloutFlags &
  Partial<Record<"resourceName" | "devStage" | "architecture" | "status" | "reason", string>>;

const COUNT_HEADINGS = ["INSTALLED", "WAITING", "FAILED", "SILENT"];

function waveOf({ wave, wave_percents, groups }: ReleaseSummary): string {
  return `${wave} of ${wave_percents.length} (${wave_percents[wave - 1]}%${groups ? ` of ${groups.join(", ")}` : ""})`;
}

function describeRelease(release: ReleaseSummary): string {
  const { release_id, resource_name, version, dev_stage, architecture, status } = release;
  return `${release_id}, ${resource_name} ${version} for ${dev_stage} on ${architecture}, is ${status} at wave ${waveOf(release)}.`;
}

async function steer(
  flags: Flags,
  release_id: string,
  action: "pause" | "resume" | "promote" | "retry" | "withdraw" | "reissue",
  body: { reason?: string; max_failure_percent?: number; groups?: string[]; rollout?: RolloutInput },
): Promise<void> {
  const input = { params: { release_id }, body };
  show(await connect(flags).request(`POST /releases/:release_id/${action}`, input), flags, describeRelease);
}

export function addReleaseCommands(program: Command): void {
  const releases = program
    .command("releases")
    .aliases(["rollouts", "release"])
    .description("follow and steer releases and their rollouts");

  addRemoteCommand(releases, "list", "list the releases", ["releases list --status running,stopped"])
    .option("--resource-name <name>", "only those of this resource")
    .option("--dev-stage <stage>", "only those of this stage")
    .option("--architecture <name>", "only those of this architecture")
    .option("--status <statuses>", "only these, with commas")
    .action(async (flags: Flags) => {
      const { resourceName: resource_name, devStage: dev_stage, architecture } = flags;
      const items = await connect(flags).list("GET /releases", {
        query: { resource_name, dev_stage, architecture, status: unchecked(flags.status) },
      });
      show({ items }, flags, () =>
        table([
          ["RELEASE", "RESOURCE", "STAGE", "ARCHITECTURE", "VERSION", "STATUS", "WAVE", ...COUNT_HEADINGS],
          ...items.map(({ devices, ...one }) => [
            ...[one.release_id, one.resource_name, one.dev_stage, one.architecture, one.version, one.status],
            waveOf(one),
            ...[devices.installed, devices.waiting, devices.failed + devices.rolled_back, devices.silent],
          ]),
        ]),
      );
    });

  addRemoteCommand(releases, "show <release-id>", "show a rollout, and the devices that hold it up", [
    "releases show rel-7",
  ]).action(async (release_id: string, flags: Flags) => {
    const [client, params] = [connect(flags), { release_id }];
    const release = await client.request("GET /releases/:release_id", { params });
    const items = await client.list("GET /releases/:release_id/devices", {
      params,
      query: { outcome: ["waiting", "failed", "rolled_back", "silent"] },
    });
    show({ ...release, not_installed: items }, flags, () => [
      describeRelease(release),
      ...(release.reason ? [release.reason] : []),
      Object.entries(release.devices)
        .map(([name, count]) => `${count} ${name.replace("_", " ")}`)
        .join(", "),
      ...table(items.map((one) => [one.serial, one.outcome, one.noted_at])),
    ]);
  });

  for (const [action, description] of [
    ["pause", "stop offering it to devices that do not have it yet"],
    ["withdraw", "offer its version to nobody; devices that run it keep it"],
  ] as const) {
    addRemoteCommand(releases, `${action} <release-id>`, description, [
      `releases ${action} rel-7 --reason "It misses cars."`,
    ])
      .option("--reason <text>", "for the record")
      .action((id: string, flags: Flags) => steer(flags, id, action, { reason: flags.reason }));
  }

  addRemoteCommand(releases, "resume <release-id>", "go on, and let the devices that failed try again", [
    "releases resume rel-7",
  ])
    .option("--max-failure-percent <percent>", "a new limit")
    .action((id: string, flags: Flags) =>
      steer(flags, id, "resume", {
        max_failure_percent: numberArgument(flags.maxFailurePercent, "--max-failure-percent"),
      }),
    );

  addRemoteCommand(releases, "promote <release-id>", "let every device have a release that went to some groups", [
    "releases promote rel-7",
    "releases promote rel-7 --groups north,south",
  ])
    .option("--groups <names>", "only these groups too, with commas")
    .action((id: string, flags: Flags) =>
      steer(flags, id, "promote", { groups: flags.groups === undefined ? undefined : namesIn(flags.groups) }),
    );

  addRemoteCommand(
    releases,
    "retry <release-id>",
    "let the devices that failed try again, also once it has completed",
    ["releases retry rel-7"],
  ).action((id: string, flags: Flags) => steer(flags, id, "retry", {}));

  withRolloutFlags(
    addRemoteCommand(releases, "reissue <release-id>", "go back: make its version the newest release", [
      "releases reissue rel-5",
    ]),
  ).action((id: string, flags: Flags) => steer(flags, id, "reissue", { rollout: rolloutOf(flags) }));

  addRemoteCommand(releases, "key <release-id>", "print the key that opens its stored object", [
    "releases key rel-7",
  ]).action(async (release_id: string, flags: Flags) => {
    const answer = await connect(flags).request("GET /releases/:release_id/key", { params: { release_id } });
    show(answer, flags, () => answer.encryption_key);
  });
}
