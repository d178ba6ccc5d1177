import * as assert from "node:assert/strict";
import { silent } from "#harness/audited-log.js";
import { run } from "#harness/processes.js";
import { temporaryFolder, tests, until } from "#harness/testing.js";
import { findNatsServer } from "../../embedded/nats-program.js";
import { freePorts } from "../../process/ports.js";
import { pause } from "../../process/waiting.js";
import { connectBroker } from "./broker.js";
import { openBucket } from "./buckets.js";
import { getInfo } from "./leader-reads.js";

const test = tests();

test("on a cluster, whoever loses the race for a key can read what won", async () => {
  const ports = await freePorts(6);
  const routes = ports.slice(3).map((port) => `nats://127.0.0.1:${port}`);
  const nodes = routes.map((route, index) => {
    const folder = temporaryFolder();
    return run(findNatsServer(folder, silent), [
      ...["--name", `node-${index}`, "--addr", "127.0.0.1", "--port", `${ports[index]}`, "-js", "-sd", folder],
      ...["--cluster_name", "test", "--cluster", route, "--routes", routes.join()],
    ]);
  });
  await until("they have a leader", () => nodes.some(({ output }) => /metadata leader/.test(output.stderr)), 60_000);
  const brokers = await Promise.all(ports.slice(0, 3).map((port) => connectBroker(`nats://127.0.0.1:${port}`, silent)));
  const open = (index) => openBucket(brokers[index], { name: "race", replicas: 3 });
  try {
    await until("the bucket is made", () => open(0).catch(() => {}), 60_000);
    const leader = Number((await getInfo(brokers[0], "KV_race")).cluster.leader.at(-1));
    const bucket = await open(leader);
    const followers = nodes.filter((_, index) => index !== leader);
    // The first write stays under way until they go on.
    for (const { child } of followers) child.kill("SIGSTOP");
    const race = (value) => bucket.replace("key", value, 0).then(async () => `${(await bucket.get("key"))?.value}`);
    const read = Promise.all(["a", "b", "c"].map(race));
    await pause(300);
    for (const { child } of followers) child.kill("SIGCONT");
    assert.match((await read).join(""), /^([abc])\1\1$/);
  } finally {
    await Promise.all(brokers.map((broker) => broker.close()));
    await Promise.all(nodes.map((node) => node.end("SIGKILL")));
  }
});

test.run();
