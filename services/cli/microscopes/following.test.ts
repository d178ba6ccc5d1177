import * as assert from "node:assert/strict";
import { appendFileSync, mkdirSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { serverFor } from "#harness/server.js";
import { temporaryFolder, tests, until } from "#harness/testing.js";

const test = tests();
const server = serverFor(test);

async function follow(path) {
  const { sessionId } = await server.session();
  const running = server.spawn(["feed", path, "--follow", "--session", sessionId, "--gridsquare", "s"]);
  const values = async () =>
    (await server.all(`/events?stream=session/${sessionId}&type=ResultRecorded`)).map(({ data }) => data.result.value);
  return {
    ...running,
    async has(...expected) {
      await until(`${expected} have come`, async () => (await values()).length >= expected.length);
      assert.deepEqual(await values(), expected);
    },
  };
}

const STAR = "data_micrographs\nloop_\n_rlnMicrographName #1\n_rlnCtfMaxResolution #2\n";
const ctf = (name, value) =>
  JSON.stringify({
    event_type: "ctf.completed",
    micrograph_id: name,
    gridsquare_id: "s",
    ctf_max_resolution_estimate: value,
  });

test("a half-written line waits, in a STAR file, a CSV and JSON Lines, which need not be there yet", async () => {
  const line = ctf("b", 11.75);
  for (const [name, first, rest] of [
    ["micrographs_ctf.star", `${STAR}a.mrc 3.5\nb.mrc 1`, "1.75\n"],
    ["scores.csv", "micrograph_id,ctf_resolution\r\na,3.5\r\nb,1", "1.75\r\n"],
    ["results.jsonl", `${ctf("a", 3.5)}\n${line.slice(0, -5)}`, `${line.slice(-5)}\n`],
  ]) {
    const path = join(temporaryFolder(), name);
    const feeding = await follow(path);
    await until("it waits", () => feeding.output.stderr.includes("Waiting for"));
    writeFileSync(path, first);
    await feeding.has(3.5);
    appendFileSync(path, rest);
    await feeding.has(3.5, 11.75);
    assert.equal((await feeding.end("SIGINT")).status, 0);
  }
});

test("a folder is followed through a file that is replaced, one that is broken, and a restart of the server", async () => {
  const folder = temporaryFolder();
  mkdirSync(join(folder, "job"));
  const replace = (rows) => {
    writeFileSync(join(folder, "new.tmp"), STAR + rows);
    renameSync(join(folder, "new.tmp"), join(folder, "job", "micrographs_ctf.star"));
  };
  writeFileSync(join(folder, "note.txt"), "Started by the night shift.\n");
  writeFileSync(join(folder, "broken.star"), `${STAR}x.mrc many\n`);
  replace("a.mrc 3.5\nb.mrc nan\nc.mrc 0\nd.mrc inf\n");
  const feeding = await follow(folder);
  await feeding.has(3.5, 999);
  await server.stop();
  replace("a.mrc 3.5\nb.mrc nan\nc.mrc 0\nd.mrc inf\ne.mrc 4.5\n");
  await server.start();
  await feeding.has(3.5, 999, 4.5);
  await until("it names the broken one", () => /broken.star line 5.*many/.test(feeding.output.stderr));
  assert.doesNotMatch((await feeding.end()).stderr, /note.txt/);
});

test.run();
