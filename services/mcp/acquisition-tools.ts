// The four tools that SmartEM had.
import { realpath } from "node:fs/promises";
import { isAbsolute, relative, sep } from "node:path";
import { z } from "zod";
import { parseEpuFolder } from "../agent/epu/parse.js";
import type { Answer, Client } from "../client/index.js";
import { type AddTool, Id } from "./tools.js";

const PAGE_SIZE = 10_000;
const Path = z.string().min(1).max(4096);

export function addAcquisitionTools(add: AddTool, client: Client, roots: string[]): void {
  async function parse(path: string): ReturnType<typeof parseEpuFolder> {
    if (roots.length > 0 && !(await isUnder(roots, path)))
      throw new Error(`${path} is no folder under ${roots.join(" or ")}.`);
    return parseEpuFolder(path, {});
  }

  const listAcquisitions = (): Promise<Answer<"GET /acquisitions">> =>
    listAll((query) => client.request("GET /acquisitions", { query }));

  async function holesOnServer(name: string): Promise<Answer<"GET /foilholes">> {
    const acquisition = (await listAcquisitions()).findLast((one) =>
      [one.uuid, one.name, one.storage_path].includes(name),
    );
    if (!acquisition) throw new Error(`No acquisition has the uuid, name or storage path ${name}.`);
    return listAll((page) =>
      client.request("GET /foilholes", { query: { ...page, acquisition_uuid: acquisition.uuid } }),
    );
  }

  add(
    "parse_epu_directory",
    "Read a folder that EPU wrote: its grids, and how many squares, holes and micrographs it has. Needs no server.",
    { path: Path },
    async ({ path }) => {
      const { warnings, ...items } = await parse(path);
      const counts = Object.fromEntries(Object.entries(items).map(([kind, list]) => [kind, list.length]));
      return {
        path,
        counts,
        grids: items.grids.map(({ atlas, ...grid }) => ({ ...grid, has_atlas: Boolean(atlas) })),
        warnings,
      };
    },
  );

  add(
    "query_quality_metrics",
    "List the foil holes whose quality, as EPU measured it when centring them, is below a threshold, the worst first. Most holes have no such figure.",
    {
      path: Path.describe("A folder; with source api, an acquisition's uuid, name or storage path"),
      threshold: z.number().default(0.5),
      source: z.enum(["filesystem", "api"]).default("filesystem"),
    },
    async ({ path, threshold, source }) => {
      const holes = source === "api" ? await holesOnServer(path) : (await parse(path)).foilholes;
      const measured = holes.flatMap(({ foilhole_id, gridsquare_id, quality }) =>
        typeof quality === "number" ? [{ foilhole_id, gridsquare_id, quality }] : [],
      );
      const low = measured.filter(({ quality }) => quality < threshold).sort((a, b) => a.quality - b.quality);
      return {
        threshold,
        foilholes: holes.length,
        with_quality: measured.length,
        low_quality_count: low.length,
        low_quality: low,
      };
    },
  );

  add(
    "query_acquisitions",
    "List the latest acquisitions on the server, newest first.",
    { limit: z.number().int().min(1).max(100).default(10) },
    async ({ limit }) => ({ acquisitions: (await listAcquisitions()).slice(-limit).reverse() }),
  );

  add(
    "query_grid_status",
    "Show a grid, and how many squares, holes and micrographs it has in each status.",
    { grid_id: Id.describe("The grid's uuid or name") },
    async ({ grid_id }) => {
      const grids = await listAll((query) => client.request("GET /grids", { query }));
      const grid = grids.find(({ uuid }) => uuid === grid_id) ?? grids.findLast(({ name }) => name === grid_id);
      if (!grid) throw new Error(`No grid has the uuid or name ${grid_id}.`);
      return { grid, ...(await client.request("GET /grids/:uuid/counts", { params: { uuid: grid.uuid } })) };
    },
  );
}

/** SmartEM's lists are bare arrays, which go on after the last item's uuid. */
async function listAll<Item extends { uuid: string }>(
  fetchPage: (query: { limit: number; after?: string }) => Promise<Item[]>,
): Promise<Item[]> {
  const items: Item[] = [];
  for (;;) {
    const page = await fetchPage({ limit: PAGE_SIZE, after: items.at(-1)?.uuid });
    items.push(...page);
    if (page.length < PAGE_SIZE) return items;
  }
}

async function isUnder(roots: string[], path: string): Promise<boolean> {
  const [real, ...realRoots] = await Promise.all([path, ...roots].map((one) => realpath(one).catch(() => undefined)));
  return realRoots.some((root) => {
    const inner = root && real && relative(root, real);
    return inner !== undefined && inner.split(sep)[0] !== ".." && !isAbsolute(inner);
  });
}
