import { mkdirSync, readdirSync, renameSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { messageOf } from "#infra/process/errors.js";
import { lockFolder } from "#infra/process/folder-lock.js";
import { type DataFolder, dataFolder } from "#infra/settings/data-folder.js";

/** Inside the data folder, which may be a volume of its own. */
const DRAFT = "restoring";
/** What a file system, the folder's lock or a restore that was cut off leaves in a folder that is otherwise empty. */
const HARMLESS = new Set([DRAFT, "lock", "lost+found", ".DS_Store"]);

/** Has `fill` make a data folder beside where a server would look, and moves it into place only if that succeeds. */
export async function fillEmptyFolder<Result>(
  folder: DataFolder,
  fill: (draft: DataFolder) => Promise<Result>,
): Promise<Result> {
  const { path } = folder;
  let made: string | undefined;
  try {
    made = mkdirSync(path, { recursive: true, mode: 0o700 });
  } catch (error) {
    throw new Error(`${path} cannot be made (${messageOf(error)}). Choose another with --data-dir.`);
  }
  const findOther = (): string | undefined => readdirSync(path).find((name) => !HARMLESS.has(name));
  // A lock leaves a file, which someone else's folder must not get.
  const lock = findOther() ? undefined : await lockFolder(path);
  const other = findOther();
  if (!lock || other) {
    lock?.release();
    throw new Error(`${path} is ${other ? `not empty: it holds ${other}` : "in use"}. Restore into an empty folder.`);
  }
  const draft = dataFolder(join(path, DRAFT), {});
  const clear = (target: string): void => rmSync(target, { recursive: true, force: true, maxRetries: 10 });
  try {
    clear(draft.path);
    mkdirSync(draft.path, { mode: 0o700 });
    const result = await fill(draft);
    // The log goes last: with it in place, all that it needs is there.
    const isLog = (name: string): number => Number(name === basename(draft.nats));
    for (const name of readdirSync(draft.path).sort((a, b) => isLog(a) - isLog(b)))
      renameSync(join(draft.path, name), join(path, name));
    made = undefined;
    return result;
  } finally {
    for (const target of made ? [path] : [draft.path, join(path, "lock")]) clear(target);
    lock.release();
  }
}
