import { execFileSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "#harness/checkout.js";
import { temporaryFolder } from "#harness/testing.js";
import { layOut, SMALL_PACKAGES } from "./small-package.js";

/** Packs the whole product, the agent and the loader, and gives each tarball's path by its part. */
export async function writeTarballs(destination: string): Promise<Record<"whole" | "agent" | "loader", string>> {
  mkdirSync(destination, { recursive: true });
  const pack = (cwd: string): string => {
    const args = ["pack", "--loglevel=error", "--foreground-scripts=false", "--pack-destination", destination];
    const name = execFileSync("npm", args, { cwd, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] });
    return join(destination, name.trim());
  };
  // First, since packing it also writes the declarations.
  const tarballs = { whole: pack(ROOT), agent: "", loader: "" };
  for (const small of SMALL_PACKAGES) {
    const folder = temporaryFolder();
    await layOut(small, folder);
    tarballs[small.part] = pack(folder);
  }
  return tarballs;
}
