import * as assert from "node:assert/strict";
import { join } from "node:path";
import { publishOnPaper, simulateDevice } from "#harness/devices.js";
import { fieldcast } from "#harness/processes.js";
import { TestServer } from "#harness/server.js";
import { temporaryFolder, tests } from "#harness/testing.js";

const test = tests();
const file = join(temporaryFolder(), "backup.tar");
const args = ["--roles", "gateway,projector"];

test("a backup from before the first device, restored twice, repeats no serial, token, release id or counter", async () => {
  const runs = [];
  for (const isRestored of [false, true, true]) {
    const dataDir = join(temporaryFolder(), "data");
    if (isRestored) assert.equal((await fieldcast(["restore", file, "--data-dir", dataDir]).finished).status, 0);
    const server = await new TestServer({ args, dataDir }).start();
    try {
      if (!isRestored) assert.equal((await server.cli("backup", file)).status, 0);
      const device = await simulateDevice(server, "prod");
      const { release_id } = await publishOnPaper(server, "prod", "1");
      const { counter } = JSON.parse((await device.ask())[0].manifest.signed);
      for (const earlier of runs) {
        assert.notEqual(device.serial, earlier.serial);
        assert.notEqual(release_id, earlier.release_id);
        assert.ok(counter > earlier.counter);
        const { serial, email } = earlier;
        await server.post("/users", { serial, email, role: "CompanionPC", password: "another password" });
        assert.equal((await server.ask("POST", "/tokens", { key: earlier.token })).status, 401);
      }
      assert.equal((await server.get(`/releases/${release_id}`)).counter, counter);
      assert.deepEqual((await server.readModels()).skipped_events, []);
      runs.push({ ...device, release_id, counter });
    } finally {
      await server.stop();
    }
  }
});

test.run();
