import { basename } from "node:path";
import type { Command } from "commander";
import { counted, show, table } from "#infra/process/output.js";
import { UsageError } from "#infra/settings/usage-error.js";
import { numberArgument } from "../arguments.js";
import { addRemoteCommand, connect, type RemoteFlags } from "../remote.js";

type ClearFlags = RemoteFlags & { olderThan?: string; maxSize?: string };

/** The answer comes when all is done, which for a million tiles is long. */
const PATIENCE_MS = 3_600_000;

const megabytes = (bytes: number): string => (bytes / 1e6).toFixed(1);
const describe = ({ removed, sizeBytes }: { removed: number; sizeBytes: number }): string =>
  `Removed ${counted(removed, "tile")}, of ${megabytes(sizeBytes)} MB.`;

export function addRemovalCommands(maps: Command): void {
  addRemoteCommand(maps, "imports", "list the imports", ["maps imports"]).action(async (flags: RemoteFlags) =>
    show(await connect(flags).request("GET /api/satellite/imports"), flags, ({ items }) =>
      table([
        ["NAME", "TILES", "MB", "IMPORTED"],
        ...items.map((one) => [one.name, one.tiles, megabytes(one.sizeBytes), one.importedAt]),
      ]),
    ),
  );

  addRemoteCommand(maps, "remove <name>", "remove an import; what it covered shows again", [
    "maps remove orthophoto.tif",
  ]).action(async (name: string, flags: RemoteFlags) => {
    const client = connect(flags);
    const { items } = await client.request("GET /api/satellite/imports");
    // The path that was imported will do for the name.
    const body = { name: items.some((one) => one.name === name) ? name : basename(name) };
    show(
      await client.request("POST /api/satellite/imports/remove", { body, silenceMs: PATIENCE_MS }),
      flags,
      (answer) => [
        describe(answer),
        ...answer.importAgain.map(
          (other) => `Import ${other} again: it shared edge tiles with this one, and has lost them.`,
        ),
      ],
    );
  });

  addRemoteCommand(maps, "clear", "remove downloaded tiles, oldest first; imports stay", [
    "maps clear --older-than 365",
    "maps clear --max-size 500",
  ])
    .option("--older-than <days>", "those that were downloaded longer ago")
    .option("--max-size <megabytes>", "until the rest are no larger; 0 removes all")
    .action(async (flags: ClearFlags) => {
      const [olderThanDays, maxSize] = [
        numberArgument(flags.olderThan, "--older-than"),
        numberArgument(flags.maxSize, "--max-size"),
      ];
      if ((olderThanDays ?? maxSize) === undefined) throw new UsageError("Give --older-than, --max-size, or both.");
      const body = { olderThanDays, maxBytes: maxSize && Math.round(maxSize * 1e6) };
      show(
        await connect(flags).request("POST /api/satellite/cache/clear", { body, silenceMs: PATIENCE_MS }),
        flags,
        describe,
      );
    });
}
