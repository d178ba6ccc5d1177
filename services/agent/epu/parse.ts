import { relative } from "node:path";
import type { JsonObject } from "#domain/json.js";
import { messageOf } from "#infra/process/errors.js";
import { joinPath, listFolder, resolveRoot } from "./layout.js";
import { type Item, type Kind, Visit } from "./visit.js";

export interface ParsedVisit {
  /** Each holds its `atlas`, which holds its `tiles`. */
  grids: JsonObject[];
  gridsquares: JsonObject[];
  foilholes: JsonObject[];
  micrographs: JsonObject[];
  warnings: string[];
}

export function describeReadError(path: string, error: unknown): string {
  return `${path} cannot be read: ${messageOf(error)}.`;
}

/** Reads a visit's folder, or one session's. With an agent's id, the uuids are those that this agent reports. */
export async function parseEpuFolder(
  folder: string,
  { agentId = "" }: { agentId?: string } = {},
): Promise<ParsedVisit> {
  const visit = new Visit(await resolveRoot(folder), agentId);
  const warnings: string[] = [];
  async function walk(path: string): Promise<void> {
    const { files, folders, problems } = await listFolder(visit.root, path);
    for (const problem of problems) warnings.push(problem);
    for (const file of files)
      await visit.read(file).catch((error) => warnings.push(describeReadError(file.path, error)));
    for (const next of folders) await walk(next);
  }
  await walk("");

  for (const grid of visit.grids.values()) {
    const atlas = await visit.locateAtlas(grid);
    const sessionPath = joinPath(grid.folder, "EpuSession.dm");
    if (atlas)
      await visit
        .readAtlas(grid, atlas)
        .catch((error) => warnings.push(describeReadError(relative(visit.root, atlas), error)));
    else if (!grid.session)
      warnings.push(`Without ${sessionPath}, the grid is named after its folder and has no atlas.`);
    else if (grid.session.atlas_path)
      warnings.push(`${sessionPath} names an atlas that is not near it: ${grid.session.atlas_path}`);
  }
  if (visit.grids.size === 0) warnings.push(`There is no EPU session in ${folder}.`);
  return { ...groupItems(visit.take()), warnings };
}

function groupItems(items: Item[]): Omit<ParsedVisit, "warnings"> {
  const rows = (kind: Kind, parent: string): JsonObject[] =>
    items
      .filter((item) => item.kind === kind)
      .map(({ uuid, parent_uuid, fields }) => ({ uuid, [parent]: parent_uuid, ...fields }));
  const under = (kind: Kind, parent: string): ((holder: JsonObject) => JsonObject[]) => {
    const all = rows(kind, parent);
    return ({ uuid }) => all.filter((row) => row[parent] === uuid);
  };
  const [atlasesOf, tilesOf] = [under("atlas", "grid_uuid"), under("atlas_tile", "atlas_uuid")];
  const positionsOf = under("tile_position", "atlastile_uuid");
  return {
    grids: rows("grid", "acquisition_uuid").map((grid) => {
      const [atlas] = atlasesOf(grid);
      const tiles = atlas ? tilesOf(atlas).map((tile) => ({ ...tile, gridsquare_positions: positionsOf(tile) })) : [];
      return { ...grid, atlas: atlas ? { ...atlas, tiles } : null };
    }),
    gridsquares: rows("gridsquare", "grid_uuid"),
    foilholes: rows("foilhole", "gridsquare_uuid"),
    micrographs: rows("micrograph", "foilhole_uuid"),
  };
}
