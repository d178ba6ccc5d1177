// Builds, and writes the libraries' declarations. npm runs this before it packs, and after it has installed the dependencies
// of a git URL. pnpm runs it at the end of the install that prepare-checkout.mjs starts, which has no need of it.
import { spawnSync } from "node:child_process";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { prepareCheckout } from "./prepare-checkout.mjs";

if (!process.env.FIELDCAST_IS_INSTALLING) {
  await prepareCheckout({ keepsInstalled: true });
  const tsc = join(dirname(createRequire(import.meta.url).resolve("typescript/package.json")), "bin", "tsc");
  const project = fileURLToPath(new URL("./pack/tsconfig.json", import.meta.url));
  // `npm pack` keeps stdout for the tarball's name.
  const { status } = spawnSync(process.execPath, [tsc, "--project", project], { stdio: ["ignore", 2, 2] });
  process.exitCode = status ?? 1;
}
