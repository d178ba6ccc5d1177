import * as assert from "node:assert/strict";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { sourceFiles } from "#harness/checkout.js";
import { run } from "#harness/processes.js";
import { temporaryFolder, tests } from "#harness/testing.js";
import { ENGINE_MODULES, SLOW_MODULES, tierOf } from "./tiers.js";

const test = tests();

test("every module that decides a tier exists", () => {
  const files = sourceFiles();
  assert.deepEqual(
    [...ENGINE_MODULES, ...SLOW_MODULES].filter((path) => !files.includes(path)),
    [],
  );
});

test("every test of the domain is a unit test", () => {
  const tiers = sourceFiles()
    .filter((path) => /^domain\/.*\.test\.ts$/.test(path))
    .map(tierOf);
  assert.deepEqual([...new Set(tiers)], ["unit"]);
});

test("a tier follows from what a file imports, itself or through the harness", () => {
  const expected = {
    "infra/postgres/writing.test.ts": "engine",
    "services/audit/notary.test.ts": "engine",
    "scripts/pack/packages.test.ts": "slow",
  };
  for (const [file, tier] of Object.entries(expected)) assert.equal(tierOf(file), tier, file);
});

test("a unit test may start a program, but fails if that is an engine or the server", async () => {
  const guard = new URL("./refuse-engines.js", import.meta.url).href;
  const guarded = (source) => run(process.execPath, ["--import", guard, "--input-type=module", "-e", source]).finished;
  const startAs = (name) => {
    const path = join(temporaryFolder(), name);
    symlinkSync(process.execPath, path);
    return guarded(`import { spawn } from "node:child_process"; spawn(${JSON.stringify(path)}, ["--version"]);`);
  };
  const [other, engine, server] = await Promise.all([
    startAs("ffmpeg"),
    startAs("nats-server"),
    guarded(`import { fieldcast } from "#harness/processes.js"; fieldcast(["serve", "--help"]);`),
  ]);
  assert.deepEqual([other.status, engine.status, server.status], [0, 1, 1]);
  assert.match(engine.stdout, /may not start nats-server/);
  assert.match(server.stdout, /may not start fieldcast serve/);
});

test.run();
