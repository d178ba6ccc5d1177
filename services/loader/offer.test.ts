import * as assert from "node:assert/strict";
import { generateKeyPairSync } from "node:crypto";
import { existsSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { fieldsFor, noise } from "#harness/device.js";
import { SEED, tests } from "#harness/testing.js";
import { judge } from "./offer.js";

const test = tests();
const field = fieldsFor(test);
const MODEL = "detection_model";
const [OLD, NEW] = [noise(20_000, 1), noise(20_000, 2)];
const LONG_AGO = { issuedAt: "2020-01-01T00:00:00Z", expiresAt: "2020-01-02T00:00:00Z" };
const otherKeys = generateKeyPairSync("ed25519");

async function installed() {
  const all = await field();
  const first = all.fleet.publish(MODEL, "1", OLD);
  await all.device.once();
  all.fleet.reports = [];
  all.proxy.downloads = [];
  return { ...all, first };
}

function assertRefused({ fleet, device }, cause) {
  assert.equal(fleet.reports.at(-1).step, "refused");
  assert.match(fleet.reports.at(-1).detail, cause);
  assert.deepEqual(device.modelFiles, [`${MODEL}-1.onnx`]);
  assert.ok(device.model("1").equals(OLD));
  assert.ok(!existsSync(join(device.downloadDir, `${MODEL}.part`)));
}

for (const [what, lie, cause] of [
  ["another's signature", { signer: otherKeys.privateKey }, /signature is not by the key/],
  ["no signature", { update: { manifest: { signed: "{}", signature: "" } } }, /signature is not by the key/],
  ["no manifest", { update: { manifest: undefined } }, /update.manifest is missing/],
  ["a hash that is not the signed one", { update: { sha256: "0".repeat(64) } }, /signed for sha256/],
  ["a length that is not the signed one", { update: { sizeBytes: 64 } }, /signed for sizeBytes/],
  ["a key that is not the signed one", { update: { encryptionKey: "0".repeat(64) } }, /signed for keySha256/],
  ["another version's manifest", { manifest: { version: "7" } }, /signed for version 7, not 2/],
  ["another resource's manifest", { manifest: { resourceName: "web" } }, /signed for resourceName web/],
  ["another stage's manifest", { manifest: { devStage: "dev" } }, /signed for devStage dev, not main/],
  ["another architecture's manifest", { manifest: { architecture: "riscv" } }, /signed for architecture riscv/],
  ["something else that the key signed", { manifest: { type: "checkpoint" } }, /manifest.type must be/],
  ["an expired manifest", { manifest: { ...LONG_AGO, nonce: undefined } }, /expired at 2020-01-02/],
  ["a manifest that had expired when signed", { manifest: { expiresAt: LONG_AGO.expiresAt } }, /expired at/],
  ["the answer to another request", { manifest: { nonce: "a".repeat(24) } }, /is a replay/],
  ["a lower counter", { counter: 0 }, /older than what this device has installed/],
  ["the same counter with other contents", { counter: 1 }, /other contents under the counter 1/],
  ["a URL that is not HTTP", { update: { cdnUrl: "file:///model" } }, /no http or https URL/],
  ["a stored path that is no path", { update: { storedPath: "0/x" } }, /storedPath must begin with \//],
  ...["../x", "--rm", "a/b", "a b", "a\nb", "..", "", "x".repeat(300)].flatMap((text) => [
    [`the name ${JSON.stringify(text.slice(0, 9))}`, { name: text }, /update.resourceName may have only/],
    [`the version ${JSON.stringify(text.slice(0, 9))}`, { version: text }, /update.version may have only/],
  ]),
]) {
  test(`${what} is refused and reported, and nothing is fetched`, async () => {
    const all = await installed();
    all.fleet.publish(MODEL, "2", NEW, lie);
    await all.device.once();
    assertRefused(all, cause);
    assert.equal(all.fleet.reports.length, 1);
    assert.deepEqual(all.proxy.downloads, []);
    assert.deepEqual(readdirSync(all.device.root).sort(), ["etc", "loader", "machine-id", "models"]);
  });
}

for (const [what, fault, cause] of [
  ["a changed byte", { changeByte: 9000 }, /SHA-256 is \w+, not the \w+ that its manifest states/],
  ["a body that goes on past its length", { extraBytes: 1 }, /longer than the \d+ bytes/],
  ["a Content-Length that is too great", { headers: { "content-length": "9000000000" } }, /longer than the/],
]) {
  test(`${what} is refused and reported, and never decrypted`, async () => {
    const all = await installed();
    all.fleet.publish(MODEL, "2", NEW);
    all.proxy.always = fault;
    await all.device.once();
    assertRefused(all, cause);
    assert.ok(all.fleet.reports.every(({ step }) => step !== "decrypting"));
    assert.equal(all.device.download.state, "failed");
  });
}

test("a file that unpacks to more or less than was signed is refused", async () => {
  const all = await installed();
  for (const unpackedBytes of [NEW.length - 1, NEW.length + 1]) {
    all.fleet.publish(MODEL, "2", NEW, { unpackedBytes });
    await all.device.once();
    assertRefused(all, new RegExp(`does not unpack to the ${unpackedBytes} bytes`));
  }
});

test("a signed object that its key does not open fails, and leaves no file", async () => {
  const { fleet, device } = await installed();
  fleet.publish(MODEL, "2", NEW, { key: Buffer.alloc(32) });
  assert.match((await device.once()).updates[0].detail, /is no gzip file under AES-256-CBC/);
  assert.deepEqual(device.modelFiles, [`${MODEL}-1.onnx`]);
});

test("an older release is refused even when the newer file is lost, and comes back under a higher counter", async () => {
  const { fleet, device, first } = await installed();
  fleet.publish(MODEL, "2", NEW);
  await device.once();
  rmSync(device.modelDir, { recursive: true });
  fleet.offers.set(MODEL, first);
  await device.once();
  assert.deepEqual(device.modelFiles, []);
  first.counter = 3;
  await device.once();
  assert.deepEqual(fleet.outcomes, [`${MODEL} 2 installed`, `${MODEL} 1 refused`, `${MODEL} 1 installed`]);
});

test("another stage, and another server, count their releases afresh", async () => {
  const { fleet, device } = await installed();
  fleet.publish(MODEL, "2", NEW, { counter: 0 });
  assert.deepEqual((await device.once({ devStage: "dev" })).versions, { [MODEL]: "2" });
  const { fleet: other } = await field();
  other.publish(MODEL, "3", NEW, { counter: 0 });
  device.provision(other.conf);
  assert.deepEqual((await device.once()).versions, { [MODEL]: "3" });
});

test("a device whose clock is years ahead takes a manifest that answers its own request", async () => {
  const { fleet, device } = await installed();
  fleet.publish(MODEL, "2", NEW, { manifest: LONG_AGO });
  assert.deepEqual((await device.once()).versions, { [MODEL]: "2" });
});

test("a release that is withdrawn, or expires, during its download is not installed", async () => {
  const all = await installed();
  const { fleet, proxy, device } = all;
  const release = fleet.publish(MODEL, "2", NEW);
  const status = await device.once({ onEvent: ({ step }) => step === "verifying" && fleet.offers.clear() });
  assert.deepEqual([status.updates[0].detail, status.versions], ["It is no longer on offer.", { [MODEL]: "1" }]);
  fleet.offers.set(MODEL, release);
  const expire = () => Object.assign(release, { manifest: { ...LONG_AGO, nonce: undefined } });
  await device.once({ onEvent: ({ step }) => step === "verifying" && expire() });
  assertRefused(all, /expired/);
  assert.equal(proxy.downloads.length, 1);
});

test("whatever stands in an answer's place gets a refusal that can be reported", () => {
  const expected = { signingKey: otherKeys.publicKey, counters: {} };
  const fields = ["resourceName", "version", "cdnUrl", "sha256", "encryptionKey", "sizeBytes", "manifest"];
  const answers = fc.oneof(fc.jsonValue(), fc.dictionary(fc.constantFrom(...fields), fc.jsonValue()));
  fc.assert(
    fc.property(answers, (answer) => {
      const { name, version, refusal } = judge(answer, expected);
      assert.ok([name, version, refusal].every((text) => typeof text === "string" && text));
    }),
    { seed: SEED },
  );
});

test.run();
