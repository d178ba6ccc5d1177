import { readdir, realpath, stat } from "node:fs/promises";
import { join } from "node:path";
import { messageOf } from "#infra/process/errors.js";
import type { ImageKind } from "./image-files.js";

export const MAX_FOLDER_DEPTH = 12;

/** What a file's place and name say about it. Paths are relative to the folder that is read, with `/`. */
export interface EpuFile {
  kind: "session" | "square" | "square_picture" | ImageKind;
  path: string;
  /** The session's folder; empty if that is the folder that is read. */
  grid: string;
  square: string;
  hole: string;
  location: string;
  /** When an image was taken, in a form that sorts. */
  taken: string;
}

const ID = String.raw`\d{1,20}`;
const TAKEN = String.raw`(?<taken>\d{8}_\d{4}(?:\d\d)?)`;
const SQUARE_FOLDER = String.raw`Images-Disc\d+/GridSquare_(?<square>${ID})`;
const PATH_PATTERNS = Object.entries({
  micrograph: `${SQUARE_FOLDER}/Data/FoilHole_(?<hole>${ID})_Data_(?<location>${ID})_${ID}_${TAKEN}\\.xml`,
  hole_image: `${SQUARE_FOLDER}/FoilHoles/FoilHole_(?<hole>${ID})_${TAKEN}\\.xml`,
  square_image: `${SQUARE_FOLDER}/GridSquare_${TAKEN}\\.xml`,
  square_picture: `${SQUARE_FOLDER}/GridSquare_${TAKEN}\\.jpg`,
  square: String.raw`Metadata/GridSquare_(?<square>${ID})\.dm`,
  session: String.raw`EpuSession\.dm`,
}).map(([kind, pattern]) => ({
  kind: kind as EpuFile["kind"],
  pattern: new RegExp(`^(?:(?<grid>.*)/)?${pattern}$`, "is"),
}));
const EPU_NAME =
  /^(EpuSession\.dm|GridSquare_\d+\.dm|GridSquare_[\d_]+\.jpg|(GridSquare|FoilHole)_[\d_]+(Data_[\d_]+)?\.xml)$/i;
/** Folders that copying programs and file servers make, and rename or remove later. */
const TEMPORARY_FOLDER = /^[.~$]|\.(tmp|temp|part|partial)$|^(__MACOSX|System Volume Information|lost\+found)$/i;

export function hasEpuName(name: string): boolean {
  return EPU_NAME.test(name);
}

export function isTemporaryFolder(name: string): boolean {
  return TEMPORARY_FOLDER.test(name);
}

export function classifyPath(path: string): EpuFile | undefined {
  for (const { kind, pattern } of PATH_PATTERNS) {
    const groups = pattern.exec(path);
    if (!groups) continue;
    const { grid = "", square = "", hole = "", location = "", taken = "" } = groups.groups ?? {};
    return { kind, path, grid, square, hole, location, taken };
  }
  return undefined;
}

export function joinPath(folder: string, name: string): string {
  return folder ? `${folder}/${name}` : name;
}

/** The folder's real path. Its uuids derive from this, so they do not depend on how the path was typed. */
export async function resolveRoot(folder: string): Promise<string> {
  const root = await realpath(folder).catch((error: NodeJS.ErrnoException) => {
    throw new Error(`${folder} ${error.code === "ENOENT" ? "does not exist" : `cannot be read: ${messageOf(error)}`}.`);
  });
  if (!(await stat(root)).isDirectory()) throw new Error(`${folder} is not a folder.`);
  return root;
}

export interface Listing {
  /** The session's file first, and the newest image of a square or a hole before its older ones. */
  files: EpuFile[];
  folders: string[];
  problems: string[];
}

/** Lists one folder. Links are not followed, so that a walk stays inside its root and ends. */
export async function listFolder(root: string, folder: string): Promise<Listing> {
  const listing: Listing = { files: [], folders: [], problems: [] };
  const entries = await readdir(join(root, folder), { withFileTypes: true }).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== "ENOENT" || !folder) listing.problems.push(`${folder || root} cannot be read: ${error.code}.`);
    return [];
  });
  const strays: string[] = [];
  for (const entry of entries) {
    const { name } = entry;
    const path = joinPath(folder, name);
    if (entry.isFile()) {
      if (!hasEpuName(name)) continue;
      const file = classifyPath(path);
      if (file) listing.files.push(file);
      else if (!/\.jpg$/i.test(name)) strays.push(path);
    } else if (entry.isSymbolicLink()) {
      if (hasEpuName(name) || !name.includes(".")) listing.problems.push(`${path} is left out: it is a link.`);
    } else if (entry.isDirectory() && !isTemporaryFolder(name)) {
      if (path.split("/").length <= MAX_FOLDER_DEPTH) listing.folders.push(path);
      else listing.problems.push(`${path} is left out: it is more than ${MAX_FOLDER_DEPTH} folders deep.`);
    }
  }
  if (strays.length > 0) {
    const others = strays.length > 1 ? ", like others beside it" : "";
    listing.problems.push(
      `${strays.sort()[0]} is left out${others}: EPU writes no such file there in a session's folder.`,
    );
  }
  listing.files.sort((a, b) => (a.taken === b.taken ? Number(a.path > b.path) - 0.5 : Number(a.taken < b.taken) - 0.5));
  listing.folders.sort();
  return listing;
}
