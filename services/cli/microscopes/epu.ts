import type { Command } from "commander";
import { counted, plain, show, table, warn } from "#infra/process/output.js";
import { addCommand } from "../usage.js";

export function addEpu(program: Command): void {
  const epu = program.command("epu").description("read the files that EPU writes");
  addCommand(epu, "parse <folder>", "list the grids, squares, holes and micrographs in a folder, with no server", [
    "epu parse /data/visit-12",
    "epu parse /data/visit-12/Supervisor_20250108_101446 --json",
  ])
    .option("--agent-id <id>", "give the uuids that this agent reports for the folder")
    .action(parse);
}

async function parse(folder: string, flags: { json?: boolean; agentId?: string }): Promise<void> {
  const { parseEpuFolder } = await import("../../agent/epu/parse.js");
  const parsed = await parseEpuFolder(folder, flags);
  if (!flags.json) for (const warning of parsed.warnings) warn(plain(warning));
  show(parsed, flags, ({ grids, gridsquares, foilholes, micrographs }) => {
    const gridOf = new Map<unknown, unknown>(grids.map(({ uuid }) => [uuid, uuid]));
    for (const { uuid, grid_uuid, gridsquare_uuid, foilhole_uuid } of [...gridsquares, ...foilholes, ...micrographs])
      gridOf.set(uuid, gridOf.get(grid_uuid ?? gridsquare_uuid ?? foilhole_uuid));
    const rows = grids.map((grid) => [
      grid.name,
      grid.atlas ? "yes" : "no",
      ...[gridsquares, foilholes, micrographs].map(
        (items) => items.filter(({ uuid }) => gridOf.get(uuid) === grid.uuid).length,
      ),
    ]);
    return [
      ...(grids.length > 0 ? table([["GRID", "ATLAS", "SQUARES", "HOLES", "MICROGRAPHS"], ...rows]) : []),
      `${[
        counted(grids.length, "grid"),
        counted(gridsquares.length, "square"),
        counted(foilholes.length, "hole"),
        counted(micrographs.length, "micrograph"),
      ].join(", ")}.`,
    ];
  });
}
