import * as assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { FIELDCAST } from "#harness/checkout.js";
import { run } from "#harness/processes.js";
import { temporaryFolder, tests, until } from "#harness/testing.js";
import { lockFolder, lockOnThisMachine } from "./folder-lock.js";

const test = tests();
const CONTAINER = ["--map-root-user", "--net", "--pid", "--fork", "--kill-child"];
const NAMESPACES = {
  missing: spawnSync("unshare", [...CONTAINER, "true"]).status !== 0 && "unshare cannot make namespaces here",
};
const HOLDER = `const lock = await (await import(process.argv[1])).lockFolder(process.argv[2]);
  console.log(lock ? lock.weakness ?? "locked" : "taken");
  setInterval(() => {}, 1000);`;
const holderOf = (folder) => ["--input-type=module", "-e", HOLDER, import.meta.resolve("./folder-lock.js"), folder];
const saidBy = ({ output }) => until("it has tried", () => output.stdout.trim());

test("a folder is locked until it is released, also against the first release's lock", async () => {
  const folder = temporaryFolder();
  const lock = await lockFolder(folder);
  assert.deepEqual([await lockFolder(folder), await lockOnThisMachine(folder)], [undefined, undefined]);
  lock.release();
  const older = await lockOnThisMachine(folder);
  assert.equal(await lockFolder(folder), undefined);
  older.release();
  (await lockFolder(folder)).release();
});

test.needing(
  NAMESPACES,
  "a server is refused a folder that another container has, until that one is killed",
  async () => {
    const folder = temporaryFolder();
    const holder = run("unshare", [...CONTAINER, process.execPath, ...holderOf(folder)]);
    assert.equal(await saidBy(holder), "locked");
    const serve = [...CONTAINER, process.execPath, FIELDCAST, "serve", "--data-dir", folder];
    const { status, stderr } = await run("unshare", serve).finished;
    assert.deepEqual([status, /Another Fieldcast server is using/.test(stderr)], [1, true], stderr);
    await holder.end("SIGKILL");
    (await until("the lock is free", () => lockFolder(folder))).release();
  },
);

test.needing(NAMESPACES, "without flock the lock says what it cannot do", async () => {
  const holder = run(process.execPath, holderOf(temporaryFolder()), { env: { PATH: temporaryFolder() } });
  assert.match(await saidBy(holder), /^flock cannot lock .*ENOENT/);
  await holder.end("SIGKILL");
});

test.run();
