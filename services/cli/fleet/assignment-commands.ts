import type { Command } from "commander";
import { namesIn } from "#domain/names.js";
import { show } from "#infra/process/output.js";
import type { Answer } from "../../client/api.js";
import { addRemoteCommand, connect, type RemoteFlags } from "../remote.js";

export function describeVersions(versions: Record<string, string>): string {
  return Object.entries(versions)
    .map((pair) => pair.join("="))
    .join(" ");
}

function describe({ serial, groups, pins }: Answer<"PUT /devices/:serial/groups">): string {
  return `${serial} is in ${groups.join(", ") || "no group"}, and pinned to ${describeVersions(pins) || "nothing"}.`;
}

export function addAssignmentCommands(devices: Command): void {
  addRemoteCommand(devices, "label <serial> [groups...]", "put it in these groups and no others", [
    "devices label azj-0000 canary north",
  ]).action(async (serial: string, names: string[], flags: RemoteFlags) => {
    const body = { groups: namesIn(names.join()) };
    show(await connect(flags).request("PUT /devices/:serial/groups", { params: { serial }, body }), flags, describe);
  });

  addRemoteCommand(
    devices,
    "pin <serial> <resource> [version]",
    "keep it on one version; by default the one that it runs",
    ["devices pin azj-0000 detection_model 2026-03-02"],
  ).action(async (serial: string, resource_name: string, version: string | undefined, flags: RemoteFlags) => {
    const input = { params: { serial, resource_name }, body: { version } };
    show(await connect(flags).request("PUT /devices/:serial/pins/:resource_name", input), flags, describe);
  });

  addRemoteCommand(devices, "unpin <serial> <resource>", "let it follow the releases again", [
    "devices unpin azj-0000 detection_model",
  ]).action(async (serial: string, resource_name: string, flags: RemoteFlags) => {
    const input = { params: { serial, resource_name } };
    show(await connect(flags).request("DELETE /devices/:serial/pins/:resource_name", input), flags, describe);
  });
}
