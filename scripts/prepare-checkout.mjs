// Makes a checkout runnable with only Node and npm. Plain JavaScript, because it runs before anything is installed.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";

const PNPM = "pnpm@10.34.9";
const SOURCE_FOLDERS = ["domain", "infra", "projections", "services", "scripts", "examples"];
const CONSOLE_FOLDERS = [
  join("services", "console"),
  join("services", "client"),
  join("infra", "process"),
  join("infra", "input"),
  "domain",
];
/** AssemblyScript, which becomes one WebAssembly file. */
const ASSEMBLY = join("services", "flights", "placing", "vision", "assembly");
const LOCKFILE = "pnpm-lock.yaml";
const root = join(dirname(fileURLToPath(import.meta.url)), "..");

/**
 * @param {{ keepsInstalled?: boolean }} [options] whether to use dependencies that something else has installed
 * @returns {Promise<void>} once the dependencies are installed and dist/ matches the source
 */
export async function prepareCheckout({ keepsInstalled = false } = {}) {
  const [major = 0, minor = 0] = process.versions.node.split(".").map(Number);
  if (major < 20 || (major === 20 && minor < 19))
    fail(`Fieldcast needs Node 20.19 or newer; this is ${process.version}.`);
  install(keepsInstalled);
  await build();
}

/** @param {boolean} keepsInstalled @returns {void} */
function install(keepsInstalled) {
  const stampPath = join(root, "node_modules", ".fieldcast-installed");
  if (keepsInstalled && !existsSync(stampPath) && existsSync(join(root, "node_modules", "esbuild"))) return;
  const wanted = createHash("sha256")
    .update(readFileSync(join(root, LOCKFILE)))
    .digest("hex");
  if (readIfPresent(stampPath) === wanted) return;
  process.stderr.write("Installing dependencies...\n");
  const options = ["--frozen-lockfile", "--prod=false", "--reporter=append-only", "--config.confirmModulesPurge=false"];
  const { status } = spawnSync("npx", ["-y", PNPM, "install", ...options], {
    cwd: root,
    // `npm run --silent` would otherwise hide why an install failed.
    env: { ...process.env, npm_config_loglevel: "warn", FIELDCAST_IS_INSTALLING: "true" },
    stdio: ["ignore", 2, 2],
    shell: process.platform === "win32",
  });
  if (status !== 0) fail("The dependencies could not be installed; the output above says why.");
  writeFileSync(stampPath, wanted);
}

/**
 * Strips the types from each changed file, compiles the AssemblyScript, and bundles the console. Each output is renamed into
 * place, so several commands may build at once.
 * @returns {Promise<void>}
 */
async function build() {
  const stampPath = join(root, "dist", "built.json");
  /** @type {Record<string, string>} */
  const built = JSON.parse(readIfPresent(stampPath) ?? "{}");
  const current = sourceStamps();
  const changed = Object.keys(current).filter((path) => built[path] !== current[path]);
  const removed = Object.keys(built).filter((path) => !(path in current));
  if (changed.length + removed.length === 0) return;
  const { transform, stop } = await import("esbuild");
  await Promise.all(
    changed.filter(isModule).map(async (path) => {
      const sourcefile = join(root, path);
      const source = readFileSync(sourcefile, "utf8");
      const { code } = await transform(source, {
        loader: "ts",
        target: "node20",
        // Relative, so that the build can be packed or moved.
        sourcefile: relative(dirname(outputOf(path)), sourcefile).replaceAll(sep, "/"),
        sourcemap: "inline",
        sourcesContent: false,
      });
      replaceFile(outputOf(path), code);
    }),
  );
  if ([...changed, ...removed].some(mayBeInConsole)) {
    const { bundleConsole } = await import("./bundle-console.mjs");
    for (const [name, bytes] of await bundleConsole(root)) replaceFile(join(root, "dist", "console", name), bytes);
  }
  await stop();
  if (changed.some((path) => path.startsWith(ASSEMBLY) || path === LOCKFILE)) {
    const { compileAssembly } = await import("./compile-assembly.mjs");
    replaceFile(join(root, "dist", `${ASSEMBLY}.wasm`), await compileAssembly(join(root, ASSEMBLY)));
  }
  for (const path of removed.filter(isModule)) rmSync(outputOf(path), { force: true });
  replaceFile(stampPath, JSON.stringify(current));
}

/** @returns {Record<string, string>} the size and modification time of each file that the build reads */
function sourceStamps() {
  const paths = SOURCE_FOLDERS.filter((folder) => existsSync(join(root, folder))).flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true, encoding: "utf8" }).map((path) => join(folder, path)),
  );
  return Object.fromEntries(
    [...paths, LOCKFILE]
      .filter((path) => path.endsWith(".ts") || mayBeInConsole(path))
      .map((path) => {
        const { size, mtimeMs } = statSync(join(root, path));
        return [path, `${size}:${mtimeMs}`];
      }),
  );
}

/** @param {string} path @returns {boolean} */
function isModule(path) {
  return path.endsWith(".ts") && !path.startsWith(ASSEMBLY);
}

/** @param {string} path @returns {boolean} */
function mayBeInConsole(path) {
  if (path === LOCKFILE || path.endsWith("bundle-console.mjs")) return true;
  return CONSOLE_FOLDERS.some((folder) => path.startsWith(folder)) && /(?<!\.test)\.(tsx?|css|html|svg)$/.test(path);
}

/** @param {string} path @returns {string} */
function outputOf(path) {
  return join(root, "dist", path.replace(/\.ts$/, ".js"));
}

/** @param {string} path @returns {string | undefined} */
function readIfPresent(path) {
  return existsSync(path) ? readFileSync(path, "utf8") : undefined;
}

/** @param {string} path @param {string | Uint8Array} contents @returns {void} */
function replaceFile(path, contents) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.${process.pid}`, contents);
  renameSync(`${path}.${process.pid}`, path);
}

/** @param {string} message @returns {never} */
function fail(message) {
  process.stderr.write(`${message}\n`);
  process.exit(1);
}
