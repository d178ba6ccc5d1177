import { basename, resolve } from "node:path";
import type { Command } from "commander";
import * as v from "valibot";
import { MAX_ZOOM } from "#domain/maps/mercator.js";
import { counted, plain, show, table, warn } from "#infra/process/output.js";
import { checkSetting, UsageError } from "#infra/settings/usage-error.js";
import { oneOf, whole } from "#infra/settings/values.js";
import { type ImportReport, uploadTiles } from "../../client/maps/upload.js";
import { openTileSet } from "../../maps/import/open.js";
import type { ImportOptions } from "../../maps/import/tile-set.js";
import { numberArgument } from "../arguments.js";
import { addRemoteCommand, connect, type RemoteFlags } from "../remote.js";
import { addRemovalCommands } from "./removal.js";

type Flags = RemoteFlags &
  Partial<Record<"scheme" | "minZoom" | "maxZoom" | "nodata" | "alpha", string>> & { dryRun?: boolean };

const Scheme = v.optional(v.pipe(v.string(), v.toLowerCase(), v.picklist(["xyz", "tms"])));
const Zoom = v.optional(whole(0, MAX_ZOOM));

export function addCommands(program: Command): void {
  const maps = program.command("maps").alias("map").description("import imagery, and see what is stored");

  addRemoteCommand(maps, "import <path>", "import a tile folder, an MBTiles file or a GeoTIFF orthophoto", [
    "maps import orthophoto.tif",
    "maps import county.mbtiles --min-zoom 16",
    "maps import tiles/ --scheme tms --dry-run",
  ])
    .option("--scheme <scheme>", "xyz or tms; a folder is xyz unless it has tilemapresource.xml, and MBTiles is tms")
    .option("--min-zoom <zoom>", "the coarsest zoom to import")
    .option("--max-zoom <zoom>", "the finest; for a GeoTIFF, by default the first that keeps all its detail")
    .option("--nodata <value>", "in a GeoTIFF, the value that is no imagery if every band has it, such as 0 or 255")
    .option("--alpha <choice>", "use or ignore a GeoTIFF's band that is tagged as alpha; by default its values decide")
    .option("--dry-run", "read it and say where it lies, but store nothing")
    .action(importPath);

  addRemoteCommand(maps, "list", "count the stored tiles, by source and zoom", ["maps list"]).action(
    async (flags: Flags) =>
      show(await connect(flags).request("GET /api/satellite/coverage"), flags, ({ items }) =>
        table([
          ["SOURCE", "ZOOM", "TILES", "MB", "WITHIN"],
          ...items.map((one) => [
            one.source,
            one.zoomLevel,
            one.tiles,
            (one.sizeBytes / 1e6).toFixed(1),
            formatBounds(one),
          ]),
        ]),
      ),
  );
  addRemovalCommands(maps);
}

function parseImportOptions(flags: Flags): ImportOptions {
  const [minZoom, maxZoom] = [
    checkSetting(Zoom, flags.minZoom, "--min-zoom"),
    checkSetting(Zoom, flags.maxZoom, "--max-zoom"),
  ];
  if ((minZoom ?? 0) > (maxZoom ?? MAX_ZOOM)) throw new UsageError("--min-zoom must not be more than --max-zoom.");
  return {
    minZoom,
    maxZoom,
    scheme: checkSetting(Scheme, flags.scheme, "--scheme"),
    noData: numberArgument(flags.nodata, "--nodata"),
    alpha: checkSetting(v.optional(oneOf(["use", "ignore"])), flags.alpha, "--alpha"),
    warn: (text) => warn(plain(text)),
  };
}

async function importPath(path: string, flags: Flags): Promise<void> {
  const set = await openTileSet(path, parseImportOptions(flags));
  const client = flags.dryRun ? undefined : connect(flags);
  try {
    // A wrong address should show now, and not after a minute of retries.
    await client?.request("GET /status");
    warn(plain(`${client ? "Importing" : "Reading"} ${set.description}: ${counted(set.count, "tile")}.`));
    const name = basename(resolve(path)).slice(0, 200).toWellFormed();
    const report = await uploadTiles(set, name, client, (text) => warn(plain(text)));
    show(report, flags, () => describeImport(report, flags));
    if (report.skipped > 0 || report.tiles === 0) process.exitCode = 1;
  } finally {
    set.close?.();
  }
}

function describeImport(
  { tiles, imported, unchanged, skipped, minZoom, maxZoom, bounds }: ImportReport,
  { dryRun }: Flags,
): string[] {
  const stored = `Imported ${counted(imported, "tile")}${unchanged > 0 ? `; ${unchanged} were there already` : ""}.`;
  return [
    dryRun ? `Would import ${counted(tiles, "tile")}.` : stored,
    bounds ? `Zooms ${minZoom} to ${maxZoom}, within ${formatBounds(bounds)}.` : "No imagery was found in it.",
    ...(skipped > 0 ? [`Skipped ${counted(skipped, "tile")} that could not be used.`] : []),
  ];
}

function formatBounds({ north, south, west, east }: NonNullable<ImportReport["bounds"]>): string {
  return `latitude ${south.toFixed(4)} to ${north.toFixed(4)}, longitude ${west.toFixed(4)} to ${east.toFixed(4)}`;
}
