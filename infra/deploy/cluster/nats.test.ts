import * as assert from "node:assert/strict";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { silent } from "#harness/audited-log.js";
import { run } from "#harness/processes.js";
import { mountSmallDisk, smallDisks } from "#harness/small-disk.js";
import { temporaryFolder, tests, until } from "#harness/testing.js";
import { findNatsServer } from "../../embedded/nats-program.js";
import { readIfPresent } from "../../process/files.js";
import { freePorts } from "../../process/ports.js";

const test = tests();
const runNats = (store, ...command) => run("sh", ["infra/deploy/cluster/run-nats.sh", store, ...command]);
const says = ({ output }, line) => until(`it says ${line}`, () => line.exec(output.stderr));

test("a node's limit on storage does not depend on what is free at its start", async () => {
  const [folder, ports] = [temporaryFolder(), await freePorts(3)];
  const config = readFileSync("infra/deploy/cluster/nats.conf", "utf8")
    .replace('"/data"', JSON.stringify(folder))
    .replace(/0\.0\.0\.0:\d+/g, () => `127.0.0.1:${ports.pop()}`);
  writeFileSync(join(folder, "nats.conf"), config);
  const peer = `nats://127.0.0.1:${ports.pop()}`;
  const env = { NODE: "one", NATS_PASSWORD: "secret", ROUTE_A: peer, ROUTE_B: peer };
  const nats = run(findNatsServer(folder, silent), ["--config", join(folder, "nats.conf")], { env });
  assert.match((await says(nats, /Max Storage: +(.*)/))[1], /^1\.00 PB/);
  await nats.end("SIGKILL");
});

test.needing(
  smallDisks(),
  "a node is ended at a failed write, waits for room, and gets its list of streams back",
  async () => {
    const disk = mountSmallDisk(64 * 2 ** 20);
    const list = join(disk.path, "jetstream/$SYS/_js_/_meta_");
    mkdirSync(list, { recursive: true });
    writeFileSync(join(list, "meta.inf"), "streams");
    const failsWhenGone = 'while [ -d "$0" ]; do sleep 0.1; done; echo "no space left on device" >&2; exec sleep 60';
    const first = runNats(disk.path, "sh", "-c", failsWhenGone, list);
    await until("the list is copied", () => readIfPresent(join(disk.path, "stream-list.time")) !== undefined);
    disk.fill();
    rmSync(list, { recursive: true });
    await first.finished;
    assert.equal(first.child.signalCode, "SIGKILL");

    const second = runNats(disk.path, "cat", join(list, "meta.inf"));
    await says(second, /is full/);
    disk.free();
    assert.equal((await second.finished).stdout, "streams");
    disk.unmount();
  },
);

test.run();
