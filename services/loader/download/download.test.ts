import * as assert from "node:assert/strict";
import { createHash } from "node:crypto";
import {
  appendFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { fieldsFor, noise } from "#harness/device.js";
import { startFaultyProxy } from "#harness/faulty-proxy.js";
import { SEED, seededRandom, tests, until } from "#harness/testing.js";

const test = tests();
const field = fieldsFor(test);
const MODEL = "detection_model";
const FILE = noise(1_000_000);
const FULL = { missing: existsSync("/dev/full") ? undefined : "there is no /dev/full" };

async function offered(file = FILE) {
  const all = await field();
  return { ...all, release: all.fleet.publish(MODEL, "2", file), part: join(all.device.downloadDir, `${MODEL}.part`) };
}
const rangesOf = ({ downloads }) => downloads.map(({ headers }) => headers.range);
const stepOf = ({ updates }) => `${updates[0].step}: ${updates[0].detail}`;

test("a model arrives byte for byte, each step is reported in order, and only the state files stay", async () => {
  const { fleet, device, release } = await offered();
  await device.once();
  assert.ok(device.model("2").equals(FILE));
  assert.deepEqual(
    fleet.reports.map(({ step }) => step),
    ["downloading", "verifying", "decrypting", "installing", "installed"],
  );
  assert.equal(device.download.state, "complete");
  assert.deepEqual(readdirSync(device.downloadDir).sort(), [`${MODEL}.download.json`, "lock", "state.json"]);
  for (const name of readdirSync(device.downloadDir)) {
    const path = join(device.downloadDir, name);
    assert.equal(statSync(path).mode & 0o777, 0o600);
    for (const secret of [release.key.toString("hex"), fleet.password, "epoch-"])
      assert.ok(!readFileSync(path, "utf8").includes(secret));
  }
});

test("forty cuts at random bytes cost no byte twice", async () => {
  const file = noise(4_000_000);
  const { proxy, device, release } = await offered(file);
  const random = seededRandom(SEED);
  proxy.faults = Array.from({ length: 40 }, () => ({ cutAfter: 1 + Math.floor(random() * 100_000) }));
  await device.once();
  assert.ok(device.model("2").equals(file));
  assert.equal(proxy.downloads.length, 41);
  assert.equal(proxy.sentBytes, release.object.length);
});

const AT_300K = "bytes=300000-";
for (const [what, faults, ranges] of [
  ["a 200 in answer to Range", [{ ignoreRange: true }], [AT_300K]],
  ["a 200 that is cut before it has anything new", [{ ignoreRange: true, cutAfter: 5000 }], [AT_300K, AT_300K]],
  ["a range that begins too late", [{ shiftRange: 7 }], [AT_300K, AT_300K]],
  ["a range that begins too soon", [{ shiftRange: -7 }], [AT_300K, AT_300K]],
  ["a wrong total", [{ headers: { "content-range": "bytes 300000-300009/300010" } }], [AT_300K, AT_300K]],
  ["a Content-Range that is nonsense", [{ headers: { "content-range": "pages 1-2" } }], [AT_300K, AT_300K]],
  ["ranges that are never right", [{ shiftRange: 7 }, { status: 416 }], [AT_300K, AT_300K, undefined]],
  ["a body that ends early", [{ endAfter: 100_000 }], [AT_300K, "bytes=400000-"]],
  ["a stall", [{ stallAfter: 100_000 }], [AT_300K, "bytes=400000-"]],
  ["a 503", [{ status: 503 }], [AT_300K, AT_300K]],
  [
    "a network's login page",
    [{ status: 200, headers: { "content-type": "text/html" }, replaceBody: "x".repeat(2_000_000) }],
    [AT_300K, AT_300K],
  ],
]) {
  test(`the download survives ${what}`, async () => {
    const { fleet, proxy, device } = await offered();
    proxy.faults = [{ cutAfter: 300_000 }, ...faults];
    await device.once({ stallMs: what === "a stall" ? 1000 : undefined });
    assert.ok(device.model("2").equals(FILE));
    assert.deepEqual(rangesOf(proxy), [undefined, ...ranges]);
    assert.deepEqual(fleet.outcomes, [`${MODEL} 2 installed`]);
  });
}

test("a URL and a token that expire during a download are renewed, and the bytes are kept", async () => {
  const { fleet, proxy, device, release } = await offered();
  proxy.faults = [{ stallAfter: 300_000 }];
  const finished = device.once();
  await until("it stalls", () => proxy.sentBytes > 0);
  fleet.urlEpoch++;
  fleet.tokens.clear();
  proxy.downloads[0].socket.end();
  await finished;
  assert.ok(device.model("2").equals(FILE));
  assert.deepEqual(
    proxy.downloads.map(({ url }) => url.at(-1)),
    ["0", "0", "1"],
  );
  assert.equal(proxy.sentBytes, release.object.length);
  assert.equal(fleet.logins, 2);
});

test("a link that stays down pauses the download, and the next run goes on from its last byte", async () => {
  const { fleet, proxy, device, release, part } = await offered();
  Object.assign(proxy, { faults: [{ cutAfter: 300_000 }], always: { status: 502 } });
  assert.match(stepOf(await device.once()), /^paused: http:\/\/127.0.0.1:\d+ answered 502/);
  const { state, url, expected_sha256, expected_size, bytes_downloaded, temp_file_path } = device.download;
  assert.deepEqual(
    [state, url, expected_size, bytes_downloaded, temp_file_path],
    ["paused", `${proxy.url}/objects/${expected_sha256}`, release.object.length, 300_000, part],
  );
  proxy.always = {};
  await device.once();
  assert.ok(device.model("2").equals(FILE));
  assert.equal(proxy.sentBytes, release.object.length);
  assert.deepEqual(fleet.outcomes, [`${MODEL} 2 paused`, `${MODEL} 2 installed`]);
});

test("after a power cut only the synced bytes are trusted; a damaged state file or another release starts afresh", async () => {
  const { fleet, proxy, device, part } = await offered();
  const statePath = join(device.downloadDir, `${MODEL}.download.json`);
  const firstRange = async () => {
    Object.assign(proxy, { faults: [{ cutAfter: 300_000 }], always: { status: 502 }, downloads: [] });
    await device.once();
    return rangesOf(proxy)[0];
  };
  await firstRange();
  appendFileSync(part, Buffer.alloc(4096));
  writeFileSync(statePath, JSON.stringify({ ...device.download, boot_id: "an earlier boot" }));
  assert.equal(await firstRange(), AT_300K);
  writeFileSync(statePath, "{");
  assert.equal(await firstRange(), undefined);
  assert.match(device.warnings, /download.json is damaged/);
  fleet.publish(MODEL, "3", FILE);
  assert.equal(await firstRange(), undefined);

  fleet.offers.clear();
  await device.once();
  assert.ok(existsSync(part), "a paused rollout keeps its bytes");
  utimesSync(statePath, 0, 0);
  await device.once();
  assert.ok(!existsSync(part) && !existsSync(statePath), "but not for ever");
});

test("a byte that the link changed costs one more download", async () => {
  const { fleet, proxy, device } = await offered();
  proxy.faults = [{ changeByte: 77 }];
  await device.once();
  assert.ok(device.model("2").equals(FILE));
  assert.deepEqual(rangesOf(proxy), [undefined, undefined]);
  assert.deepEqual(fleet.outcomes, [`${MODEL} 2 installed`]);
});

test("an object that is not there is a failure, and no mere pause", async () => {
  const { proxy, device } = await offered();
  proxy.always = { status: 404 };
  assert.match(stepOf(await device.once()), /^failed: http:\/\/127.0.0.1:\d+ answered 404 Not Found.$/);
});

test("the token goes to the server's origin only, also across a redirect", async () => {
  const { fleet, proxy, device, release } = await offered();
  const front = await startFaultyProxy(fleet.url);
  fleet.cdnUrl = front.url;
  front.faults = [{ cutAfter: 10_000 }];
  front.always = {
    status: 302,
    get headers() {
      return { location: proxy.url + front.downloads[0].url };
    },
  };
  await device.once({ url: front.url }).finally(front.close);
  assert.ok(device.model("2").equals(FILE));
  assert.ok(front.downloads.every(({ headers }) => fleet.tokens.has(headers.authorization)));
  assert.deepEqual(
    proxy.downloads.map(({ headers }) => [headers.authorization, headers.range]),
    [[undefined, "bytes=10000-"]],
  );
  assert.equal(front.sentBytes + proxy.sentBytes, release.object.length);
});

test("a signed URL comes before the public one", async () => {
  const { proxy, device, release } = await offered();
  const signedUrl = `${proxy.url}/objects/${createHash("sha256").update(release.object).digest("hex")}?signature=epoch-0`;
  release.update = { cdnUrl: `${proxy.url}/objects/private`, signedUrl };
  await device.once();
  assert.ok(device.model("2").equals(FILE));
});

test("a release that would not fit is not begun", async () => {
  const { fleet, proxy, device } = await offered();
  await device.once();
  fleet.publish(MODEL, "3", FILE, { unpackedBytes: 2 ** 52 });
  assert.match(stepOf(await device.once()), /^failed: Not enough disk space in .*: [\d.]+ MB is needed, and .* free/);
  assert.equal(proxy.downloads.length, 1);
  assert.deepEqual(device.modelFiles, [`${MODEL}-2.onnx`]);
});

for (const [state, file] of [
  ["downloading", `loader/${MODEL}.part`],
  ["decrypting", "models/.incoming"],
  ["installing", "loader/state.json.new"],
]) {
  test.needing(FULL, `a disk that is full when ${state} gives a clear error and leaves the old version`, async () => {
    const { fleet, device } = await offered();
    await device.once();
    fleet.publish(MODEL, "3", noise(50_000, 3));
    const path = join(device.root, file);
    const fill = ({ step }) => step === state && !existsSync(path) && symlinkSync("/dev/full", path);
    const status = await device.once({ onEvent: fill });
    assert.match(stepOf(status), /^failed: The disk is full: no space is left in .*ENOSPC/);
    assert.equal(fleet.outcomes.at(-1), `${MODEL} 3 failed`);
    assert.deepEqual(device.modelFiles, [`${MODEL}-2.onnx`]);
    assert.ok(device.model("2").equals(FILE));
    rmSync(path, { force: true });
    assert.deepEqual((await device.once()).versions, { [MODEL]: "3" });
  });
}

test("a model folder that cannot be written to is reported", async () => {
  const { device } = await offered();
  mkdirSync(join(device.modelDir, `${MODEL}-2.onnx`), { recursive: true });
  assert.match(stepOf(await device.once()), /^failed: EISDIR/);
  assert.deepEqual(device.modelFiles, [`${MODEL}-2.onnx`]);
});

test.run();
