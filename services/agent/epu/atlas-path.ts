import { readdir } from "node:fs/promises";
import { dirname, join } from "node:path";
import { MAX_FOLDER_DEPTH } from "./layout.js";

/** `<name>/Sample<n>/Atlas/Atlas.dm`. Anything shorter could be the atlas of another grid. */
const MIN_PATH_PARTS = 4;

/**
 * Finds the file that a session names by its path on the microscope's computer. That path is only ever matched against
 * the names in a folder, from the session's folder or one of the two above it downwards, and never through a link. So
 * whatever a session's file says, it leads to nothing but an Atlas.dm nearby.
 */
export async function findAtlas(
  sessionFolder: string,
  atlasPath: string,
  storagePath: string | null,
): Promise<string | undefined> {
  const [parts, storage] = [splitPath(atlasPath), splitPath(storagePath ?? "")];
  if (parts.at(-1)?.toLowerCase() !== "atlas.dm" || parts.includes("..")) return undefined;
  const isStored = storage.length > 0 && storage.every((part, index) => isSameName(part, parts[index] ?? ""));
  const rest = parts.slice(isStored ? storage.length : 0).slice(-MAX_FOLDER_DEPTH);
  const starts = [dirname(sessionFolder), dirname(dirname(sessionFolder)), sessionFolder];
  do {
    for (const start of starts) {
      const found = await findPath(start, rest);
      if (found) return found;
    }
    rest.shift();
  } while (rest.length >= MIN_PATH_PARTS);
  return undefined;
}

function splitPath(path: string): string[] {
  return path.split(/[\\/]/).filter((part) => part !== "" && part !== ".");
}

function isSameName(one: string, other: string): boolean {
  return one.normalize().toLowerCase() === other.normalize().toLowerCase();
}

async function findPath(folder: string, [part, ...rest]: string[]): Promise<string | undefined> {
  if (part === undefined) return folder;
  const entries = await readdir(folder, { withFileTypes: true }).catch(() => []);
  const matches = entries
    .filter((entry) => (rest.length > 0 ? entry.isDirectory() : entry.isFile()) && isSameName(entry.name, part))
    .sort((a, b) => Number(b.name === part) - Number(a.name === part));
  for (const { name } of matches) {
    const found = await findPath(join(folder, name), rest);
    if (found) return found;
  }
  return undefined;
}
