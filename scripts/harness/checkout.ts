import { existsSync, readdirSync } from "node:fs";
import { join, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";

/** The checkout. This file runs from dist/scripts/harness. */
export const ROOT = resolve(fileURLToPath(import.meta.url), "../../../..");

/** The built `fieldcast` command, without the check that the build is current. */
export const FIELDCAST = join(ROOT, "dist", "services", "cli", "main.js");

/** Every TypeScript file, tests too, relative to the checkout and with forward slashes. */
export function sourceFiles(): string[] {
  return ["domain", "infra", "projections", "scripts", "examples", "services"]
    .filter((folder) => existsSync(join(ROOT, folder)))
    .flatMap((folder) =>
      readdirSync(join(ROOT, folder), { recursive: true, encoding: "utf8" })
        .map((path) => join(folder, path))
        .sort(),
    )
    .map((path) => path.replaceAll(sep, "/"))
    .filter((path) => /\.tsx?$/.test(path));
}
