// Builds, and writes the libraries' declarations. npm runs this before it packs, and after it has installed the dependencies
// of a git URL. pnpm runs it at the end of the install that prepare-checkout.mjs starts, which has no need of it.
import { spawnSync } from "node:child_process";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { prepareCheckout } from "./prepare-checkout.mjs";

// With --global, npm links its temporary clone of a git URL over the package that it is unpacking, and fails minutes
// later with `spawn sh ENOENT`: https://github.com/npm/cli/issues/6984. It sets the second variable only in such a clone.
const { npm_config_global, _PACOTE_NO_PREPARE_, npm_config_install_links, FIELDCAST_IS_INSTALLING } = process.env;
if (npm_config_global === "true" && _PACOTE_NO_PREPARE_ && npm_config_install_links !== "true") {
  console.error(
    "npm cannot install a git URL with --global. Run `npm pack URL`, and install the tarball that it writes.",
  );
  process.exitCode = 1;
} else if (!FIELDCAST_IS_INSTALLING) {
  await prepareCheckout({ keepsInstalled: true });
  const tsc = join(dirname(createRequire(import.meta.url).resolve("typescript/package.json")), "bin", "tsc");
  const project = fileURLToPath(new URL("./pack/tsconfig.json", import.meta.url));
  // `npm pack` keeps stdout for the tarball's name.
  const { status } = spawnSync(process.execPath, [tsc, "--project", project], { stdio: ["ignore", 2, 2] });
  process.exitCode = status ?? 1;
}
