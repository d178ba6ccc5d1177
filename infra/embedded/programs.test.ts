import * as assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { hash } from "node:crypto";
import { chmodSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import pg from "pg";
import { pino } from "pino";
import { program, temporaryFolder, tests } from "#harness/testing.js";
import { fetchRelease, findNatsServer } from "./nats-program.js";
import { startPostgres } from "./postgres.js";
import { systemInstallation } from "./postgres-programs.js";

const test = tests();
const logger = pino({ level: "silent" });
const { PATH } = process.env;
const made = [];
test.after.each(() => Object.assign(process.env, { PATH }));
test.after(() => made.map((folder) => rmSync(folder, { recursive: true })));

/** Leaves on PATH only programs that print this. */
function pretend(names, version) {
  const home = made[made.push(mkdtempSync(join(tmpdir(), "fieldcast-programs-"))) - 1];
  mkdirSync(join(home, "bin"));
  chmodSync(home, 0o755);
  for (const name of names) writeFileSync(join(home, "bin", name), `#!/bin/sh\necho '${version}'\n`, { mode: 0o755 });
  process.env.PATH = join(home, "bin");
  return home;
}

test("the system's nats-server is preferred, unless it is older than the package's", () => {
  const chosen = ["2.9.10", "2.12.4", "2.14.0", "2.100.1", "3.0.0"].map((version) => {
    pretend(["nats-server"], `nats-server: v${version}`);
    return findNatsServer(temporaryFolder(), logger) === "nats-server";
  });
  assert.deepEqual(chosen, [false, false, true, true, true]);
});

test.needing(program("curl"), "a fetched archive is unpacked only if it has the recorded hash", () => {
  const [source, wrong, right] = [temporaryFolder(), temporaryFolder(), temporaryFolder()];
  mkdirSync(join(source, "nats-server-v0"));
  writeFileSync(join(source, "nats-server-v0", "nats-server"), "a program");
  execFileSync("tar", ["-czf", "release.tar.gz", "nats-server-v0"], { cwd: source });
  const [url, sha256] = [
    `file://${source}/release.tar.gz`,
    hash("sha256", readFileSync(join(source, "release.tar.gz"))),
  ];
  assert.throws(() => fetchRelease(wrong, url, "0".repeat(64)), /does not have the recorded hash/);
  fetchRelease(right, url, sha256);
  assert.deepEqual([readdirSync(wrong), readdirSync(right)], [["archive"], ["nats-server"]]);
});

test("the system's Postgres is preferred only if it can open the data", () => {
  const right = pretend(["postgres", "initdb"], "initdb (PostgreSQL) 18.1 (Debian 18.1-1)");
  assert.equal(systemInstallation(), right);
  for (const version of ["15.18", "19.0"]) {
    const wrong = pretend(["postgres", "initdb"], `initdb (PostgreSQL) ${version}`);
    assert.notEqual(systemInstallation(), wrong);
  }
});

test("data that the package's Postgres stored opens with whichever the machine has", async () => {
  const folder = join(temporaryFolder(), "postgres");
  async function query(statement) {
    const { url, stop } = await startPostgres({ folder, logger });
    const client = new pg.Client(url);
    await client.connect();
    return client.query(statement).finally(() => client.end().then(stop));
  }
  process.env.PATH = ["/usr/bin", "/bin"].join(delimiter);
  await query("create table kept as select 'é' as text");
  process.env.PATH = PATH;
  assert.deepEqual((await query("select text from kept")).rows, [{ text: "é" }]);
});

test.run();
