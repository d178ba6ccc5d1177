import { readdir, stat } from "node:fs/promises";
import { join, parse } from "node:path";

const ENDINGS =
  /^[^.].*\.(jpe?g|png|webp|tiff?|gif|avif|heic|mp4|m4v|mov|mkv|webm|avi|m2?ts|ts|mpe?g|flv|wmv|ogv|mxf)$/i;

export interface Input {
  path: string;
  /** What its drawings are named after. No two inputs have the same, in any letter case. */
  stem: string;
}

/** A folder stands for the photos and videos directly in it, in the order of their names. */
export async function listInputs(paths: string[]): Promise<Input[]> {
  const files: string[] = [];
  for (const path of paths) {
    const isFolder = (await stat(path).catch(() => undefined))?.isDirectory();
    const names = isFolder ? (await readdir(path)).filter((name) => ENDINGS.test(name)) : [];
    if (names.length === 0) files.push(path);
    for (const name of names.sort(new Intl.Collator("en", { numeric: true }).compare)) files.push(join(path, name));
  }
  const taken = new Set<string>();
  return files.map((path) => {
    const { name } = parse(path);
    let stem = name;
    for (let copy = 2; taken.has(stem.toLowerCase()); copy++) stem = `${name}-${copy}`;
    taken.add(stem.toLowerCase());
    return { path, stem };
  });
}

export function describeFileError(path: string, error: unknown): string {
  const problems: Record<string, string> = {
    ENOENT: "does not exist",
    EISDIR: "is a folder with no photo or video in it",
    EACCES: "may not be read by this user",
  };
  const { code = "", message, path: failed = path } = error as NodeJS.ErrnoException;
  if (failed === path && problems[code]) return `${path} ${problems[code]}.`;
  return message.includes(path) ? message : `${path}: ${message}`;
}
