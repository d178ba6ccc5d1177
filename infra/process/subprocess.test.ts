import * as assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { temporaryFolder, tests } from "#harness/testing.js";
import { PendingRequests, STOPPED, Subprocess } from "./subprocess.js";

const test = tests();
const path = join(temporaryFolder(), "child.mjs");
writeFileSync(
  path,
  `import { sendToParent, serveParent } from ${JSON.stringify(import.meta.resolve("./subprocess.js"))};
  const held = [];
  serveParent((message) => {
    if (message === "crash") process.stderr.write("out of memory", () => process.exit(3));
    else if (message.echo) sendToParent(message.echo);
    else if (held.unshift(message) === 2) held.forEach(sendToParent);
  });`,
);

function start() {
  const child = new Subprocess({ program: pathToFileURL(path), logger: { debug() {} } });
  const ended = new Promise((resolve) => {
    child.onEnd = resolve;
  });
  return { child, ended };
}

test("answers that come in another order find their requests", async () => {
  const { child, ended } = start();
  const requests = new PendingRequests();
  child.onMessage = ({ id, word }) => requests.take(id).resolve(word);
  const answers = ["one", "two"].map((word) => requests.ask((id) => child.send({ id, word })));
  assert.deepEqual([await Promise.all(answers), requests.size], [["one", "two"], 0]);
  await child.stop();
  assert.deepEqual([await ended, child.isAlive, child.pid], [STOPPED, false, undefined]);
});

test("a child outlasts the signals that are meant for its parent", async () => {
  const { child, ended } = start();
  const exchange = (word) =>
    new Promise((resolve) => {
      child.onMessage = resolve;
      child.send({ echo: word });
    });
  await exchange("before");
  for (const signal of ["SIGINT", "SIGTERM"]) process.kill(child.pid, signal);
  assert.equal(await Promise.race([exchange("after"), ended]), "after");
  await child.stop();
});

test("a crash is told with its exit code, and its stderr is kept", async () => {
  const { child, ended } = start();
  child.send("crash");
  assert.deepEqual([await ended, child.stderr], ["ended (3)", "out of memory"]);
});

test("the watchdog kills a child that stays silent", async () => {
  const { child, ended } = start();
  child.setWatchdog(10);
  assert.equal(await ended, "was silent for 0.01 s");
});

test.run();
