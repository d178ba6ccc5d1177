// `npm run check-packages` installs each package outside the checkout, with the real registry, and uses it.
// `npm run check-packages -- agent git` runs only those checks. Under root, `nobody` installs and runs the product too.
import * as assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { chmodSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { ROOT } from "#harness/checkout.js";
import { TestServer } from "#harness/server.js";
import { messageOf } from "#infra/process/errors.js";
import { Outsider } from "./outsider.js";
import { writeTarballs } from "./tarballs.js";
import { detect, importAgent, importClient, importLoader, runAgent, runLoader, serveDemo } from "./uses.js";

const MOST_SMALL_MB = 10;
const NO_CUDA = { ONNXRUNTIME_NODE_INSTALL: "skip" };
const OTHER_USER = process.getuid?.() === 0 ? "nobody" : undefined;

const work = mkdtempSync(join(tmpdir(), "fieldcast-packages-"));
chmodSync(work, 0o755);
process.once("exit", () => rmSync(work, { recursive: true, force: true, maxRetries: 10 }));

const binOf = ({ folder }: Outsider, name: string): string => join(folder, "node_modules", ".bin", name);

/** On disk, with the dependencies. */
function megabytesIn(folder: string): number {
  return Number((Number.parseInt(execFileSync("du", ["-sk", folder], { encoding: "utf8" }), 10) * 0.001024).toFixed(1));
}

async function withServer(use: (server: TestServer) => Promise<void>): Promise<void> {
  const server = await new TestServer().start();
  await use(server).finally(() => server.stop());
}

async function small(part: "agent" | "loader", use: (user: Outsider, name: string) => Promise<void>): Promise<string> {
  const user = new Outsider(work);
  await user.install([tarballs[part]]);
  const megabytes = megabytesIn(join(user.folder, "node_modules"));
  assert.ok(megabytes < MOST_SMALL_MB, `It takes ${megabytes} MB.`);
  await use(user, `fieldcast-${part}`);
  return `${megabytes} MB`;
}

async function useProduct(user: Outsider, fieldcast: string): Promise<void> {
  await serveDemo(user, fieldcast);
  await detect(user, fieldcast);
}

/** The last commit, in a repository of the user's own. */
async function gitUrlFor(user: Outsider): Promise<string> {
  const bundle = `${user.folder}.bundle`;
  execFileSync("git", ["bundle", "create", "--quiet", bundle, "HEAD"], { cwd: ROOT });
  await user.run("git", ["clone", "--quiet", bundle, "repository"]);
  await user.run("git", ["-C", "repository", "switch", "--quiet", "--force-create", "main"]);
  return `git+${pathToFileURL(join(user.folder, "repository"))}`;
}

async function fromGit(user: Outsider): Promise<string> {
  await user.install([await gitUrlFor(user)], NO_CUDA);
  await useProduct(user, binOf(user, "fieldcast"));
  return `${megabytesIn(join(user.folder, "node_modules"))} MB`;
}

const CHECKS: Readonly<Record<string, () => Promise<string>>> = {
  agent: () =>
    small("agent", (user, name) =>
      withServer(async (server) => {
        await importAgent(user, name, server);
        await runAgent(user, binOf(user, name), server);
      }),
    ),
  loader: () =>
    small("loader", async (user, name) => {
      await importLoader(user, name);
      await runLoader(user, binOf(user, name));
    }),
  async tarball() {
    const user = new Outsider(work);
    await user.install([tarballs.whole], NO_CUDA);
    await useProduct(user, binOf(user, "fieldcast"));
    await withServer(async (server) => {
      await importAgent(user, "fieldcast/agent", server);
      await importClient(user, server);
    });
    await importLoader(user, "fieldcast/loader");
    return `${megabytesIn(join(user.folder, "node_modules"))} MB`;
  },
  /** As in the Dockerfile: one user installs, and another, who cannot write there, runs it. */
  async global() {
    const prefix = join(work, "global");
    await new Outsider(work).install(["--global", "--prefix", prefix, tarballs.whole], NO_CUDA);
    await useProduct(new Outsider(work, OTHER_USER), join(prefix, "bin", "fieldcast"));
    return `${megabytesIn(prefix)} MB`;
  },
  git: () => fromGit(new Outsider(work)),
  ...(OTHER_USER && { "git-unprivileged": () => fromGit(new Outsider(work, OTHER_USER)) }),
};

const named = process.argv.slice(2);
const unknown = named.find((name) => !Object.hasOwn(CHECKS, name));
if (unknown) {
  console.error(`There is no check ${unknown}. There are: ${Object.keys(CHECKS).join(", ")}.`);
  process.exit(2);
}
const tarballs = await writeTarballs(work);
for (const [name, check] of Object.entries(CHECKS)) {
  if (named.length > 0 && !named.includes(name)) continue;
  try {
    console.log(`ok   ${name} (${await check()} installed)`);
  } catch (error) {
    console.log(`FAIL ${name}: ${messageOf(error)}`);
    process.exitCode = 1;
  }
}
