// Follows "Adding an area" in CONTRIBUTING.md, in a copy of the checkout.
import * as assert from "node:assert/strict";
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { CHROMIUM, withBrowser } from "#harness/browser.js";
import { ROOT } from "#harness/checkout.js";
import { copyEmptyPostgres } from "#harness/postgres-template.js";
import { run } from "#harness/processes.js";
import { temporaryFolder, tests, until } from "#harness/testing.js";

const test = tests();
const [copy, dataDir] = [temporaryFolder(), join(temporaryFolder(), "data")];
const guide = readFileSync(join(ROOT, "CONTRIBUTING.md"), "utf8");
const node = (...args) => run(process.execPath, args, { cwd: copy, env: { FIELDCAST_DATA_DIR: dataDir } });
const fieldcast = (...args) => node("scripts/fieldcast.mjs", ...args);

test.before(() => {
  const sources = ["domain", "infra", "projections", "scripts", "services"];
  for (const name of [...sources, "package.json", "pnpm-lock.yaml", "tsconfig.json"])
    cpSync(join(ROOT, name), join(copy, name), { recursive: true, filter: (path) => !path.endsWith(".test.ts") });
  symlinkSync(join(ROOT, "node_modules"), join(copy, "node_modules"));
  for (const [, path, code] of guide.matchAll(/\/\/ New file (\S+)([\s\S]*?)```/g)) {
    mkdirSync(dirname(join(copy, path)), { recursive: true });
    writeFileSync(join(copy, path), code, { flag: "wx" });
  }
  for (const [, path, line] of guide.matchAll(/\| `(services\/\S+)` +\| `(.*)` +\|/g)) {
    const list = readFileSync(join(copy, path), "utf8");
    writeFileSync(join(copy, path), list.replace(/import\("\S+\/fleet\/.*/, `$&\n${line}`));
  }
});

test("the guide's area compiles, with its command and its view", async () => {
  for (const project of [".", "services/console"]) {
    const { status, stdout } = await node("node_modules/typescript/bin/tsc", "-p", project).finished;
    assert.equal(status, 0, stdout);
  }
});

test.needing(CHROMIUM, "the guide's command records a reading, and the console shows it", async () => {
  await copyEmptyPostgres(dataDir);
  const server = fieldcast("serve", "--json", "--port", "0");
  await until("it serves", () => server.output.stdout.includes("\n") || server.child.exitCode !== null, 90_000);
  assert.equal(server.child.exitCode, null, server.output.stderr);
  const { url, admin_key: key } = JSON.parse(server.output.stdout);
  assert.equal((await fieldcast("rain", "north", "4.5").finished).status, 0);
  assert.match((await fieldcast("rain", "north", "3").finished).stderr, /has shown 4.5 mm already/);
  await withBrowser(async (browser) => {
    const page = await browser.newPage();
    await page.goto(`${url}/#key=${key}`);
    await page.getByRole("link", { name: /gauges/i }).click();
    await page.getByText("north: 4.5 mm").waitFor();
  });
  await server.end();
});

test.run();
