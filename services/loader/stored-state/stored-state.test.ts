// format-1.json holds a generated device's files as a released loader left them: with a download paused, a report
// undelivered and a rollback under way. Devices in the field have such files, so never edit it: add another.
import * as assert from "node:assert/strict";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { gunzipSync } from "node:zlib";
import { TestDevice } from "#harness/device.js";
import { startFaultyProxy } from "#harness/faulty-proxy.js";
import { StandInEngine } from "#harness/stand-in-engine.js";
import { StandInFleet } from "#harness/stand-in-fleet.js";
import { Swtpm, swtpmNeed } from "#harness/swtpm.js";
import { tests } from "#harness/testing.js";
import { openIdentity } from "../security/identity.js";
import { withDefaults } from "../settings.js";

const test = tests();
const MODEL = "detection_model";
const stored = JSON.parse(readFileSync("services/loader/stored-state/format-1.json", "utf8"));

function deviceWith(files: Record<string, string>): TestDevice {
  const device = new TestDevice();
  for (const [name, text] of Object.entries(files)) {
    const path = join(device.root, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text.replaceAll("ROOT", device.root));
  }
  return device;
}

test("the sealed password, the counters, a report, a rollback and a download all go on", async () => {
  const fleet = await new StandInFleet(Buffer.alloc(32)).start();
  const proxy = await startFaultyProxy(fleet.url);
  Object.assign(fleet, { password: stored.password, cdnUrl: proxy.url });
  const device = deviceWith(stored.files);
  const engine = await new StandInEngine(device).start();
  const { previousId } = JSON.parse(stored.files["loader/state.json.changeover"]);
  Object.assign(await engine.build([]), { id: previousId });
  const { counter, heldBytes } = stored.paused;
  const [object, key] = [stored.paused.object, stored.paused.key].map((hex) => Buffer.from(hex, "hex"));
  writeFileSync(join(device.downloadDir, `${MODEL}.part`), object.subarray(0, heldBytes));
  fleet.publish(MODEL, "3", Buffer.from("generated model 3"), { counter, object, key });
  try {
    assert.deepEqual((await device.once({ url: fleet.url, architecture: "amd64" })).versions, {
      [MODEL]: "3",
      web: "2",
    });
    fleet.publish("web", "0", Buffer.from("older"), { counter: 1 });
    await device.once({ url: fleet.url, architecture: "amd64" });
  } finally {
    for (const one of [fleet, proxy, engine]) await one.close();
  }
  assert.deepEqual(fleet.outcomes, ["--rm 1 refused", "web 3 rolled_back", `${MODEL} 3 installed`, "web 0 refused"]);
  assert.deepEqual(
    proxy.downloads.map(({ headers }) => headers.range),
    [`bytes=${heldBytes}-`],
  );
  assert.deepEqual(device.modelFiles, [`${MODEL}-2.onnx`, `${MODEL}-3.onnx`]);
  assert.deepEqual([engine.imageOf("web"), device.warnings], [previousId, ""]);
});

test.needing(swtpmNeed(), "what was sealed in a TPM opens", async () => {
  const tpm = new Swtpm();
  writeFileSync(join(tpm.folder, "tpm2-00.permall"), gunzipSync(Buffer.from(stored.tpm.swtpmGzipped, "base64")));
  await tpm.start();
  const settings = withDefaults({ ...deviceWith(stored.tpm.files).options, tcti: tpm.tcti });
  const { password, provider } = await openIdentity(settings, assert.fail).finally(() => tpm.stop());
  assert.deepEqual([password, provider], [stored.password, "tpm"]);
});

test.run();
