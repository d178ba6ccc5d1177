import * as assert from "node:assert/strict";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { detect, mismatchOf } from "#harness/detection.js";
import { noise, TestDevice } from "#harness/device.js";
import { publishOnPaper } from "#harness/devices.js";
import { startFaultyProxy } from "#harness/faulty-proxy.js";
import { run } from "#harness/processes.js";
import { MINIO, startS3 } from "#harness/s3.js";
import { serverFor } from "#harness/server.js";
import { StandInEngine } from "#harness/stand-in-engine.js";
import { Swtpm, swtpmNeed } from "#harness/swtpm.js";
import { program, temporaryFolder, tests, until } from "#harness/testing.js";
import { presign } from "#infra/blobs/s3-requests.js";
import { GENERATED_SCENE, generatedGraph, generatedPicture } from "../demo/generated-model.js";
import { writeOnnx } from "../detection/model/onnx-writer.js";

const test = tests(MINIO);
const MODEL = "detection_model";
const SERIAL = "azj-0000";
const device = new TestDevice();
Object.assign(device.env, { LOADER_DEV_STAGE: "main", LOADER_ARCH: "arm64" });
// The server's own detector stands for the one on the device.
const server = serverFor(test, { env: { FIELDCAST_MODEL: device.modelDir } });
const s3 = await startS3(test);
const modelOf = (version) => writeOnnx(generatedGraph(["red", "green", "blue"].map((name) => `${name} ${version}`)));
let password: string;

async function succeeds({ finished }) {
  const { status, stdout, stderr } = await finished;
  assert.equal(status, 0, stderr);
  assert.ok(!password || !(stdout + stderr).includes(password));
  return stdout + stderr;
}

function publish(name, version, bytes, env = {}, ...flags) {
  const file = join(temporaryFolder(), "artifact");
  writeFileSync(file, bytes);
  const names = ["--resource-name", name, "--dev-stage", "main", "--architecture", "arm64", "--version", version];
  return succeeds(server.spawn(["publish", "--file", file, ...names, ...flags], { env }));
}

const provision = () => succeeds(server.spawn(["provision", "--rootfs", device.root]));
const offerIn = async (dev_stage) => (await server.post("/get-update", { dev_stage, architecture: "arm64" }))[0];
const releaseOf = async (wanted) => (await server.all("/releases")).find(({ version }) => version === wanted);
const shown = () => server.get(`/devices/${SERIAL}`);

async function assertInUse(version) {
  assert.ok(device.model(version).equals(modelOf(version)));
  assert.equal((await shown()).versions[MODEL], version);
  const isServing = async () => (await server.get("/detect/model")).model?.classes[0].name === `red ${version}`;
  await until("the detector serves with it", isServing, 60_000);
  assert.equal(mismatchOf(await detect(server, await generatedPicture()), GENERATED_SCENE, 6), undefined);
}

test("provision, publish, loader: the model arrives byte for byte, the detector serves it, the server shows it", async () => {
  await provision();
  password = /PASSWORD=(\w+)/.exec(readFileSync(device.deviceConf, "utf8"))[1];
  await publish(MODEL, "1.0", modelOf("1.0"));
  assert.match(await succeeds(device.spawn(["--once"])), /detection_model 1.0 installed/);
  await assertInUse("1.0");
  assert.ok(!readFileSync(device.deviceConf, "utf8").includes(password));
});

test("the same through the server's own bucket, to a loader that is running and hears of it at once", async () => {
  Object.assign(server.options.env, s3.env);
  await server.restart();
  const loader = device.spawn();
  await until("it has asked", () => loader.output.stdout.includes("Up to date: detection_model 1.0."));
  await publish(MODEL, "2.0", modelOf("2.0"), s3.env);
  await until("the server has heard", async () => (await shown()).versions[MODEL] === "2.0");
  await succeeds({ finished: loader.end() });
  await assertInUse("2.0");
});

test.needing(program("openssl", "version"), "openssl and gunzip open the object in the bucket", async () => {
  const { cdnUrl, encryptionKey } = await offerIn("main");
  assert.equal(cdnUrl, `${s3.endpoint}/${s3.bucket}/main/${MODEL}-arm64-2.0.enc`);
  const object = Buffer.from(await (await fetch(await presign(s3, `main/${MODEL}-arm64-2.0.enc`, 600))).arrayBuffer());
  const cwd = temporaryFolder();
  const script = `openssl enc -d -aes-256-cbc -K ${encryptionKey} -iv ${object.toString("hex", 0, 16)} | gunzip > opened`;
  await succeeds(run("sh", ["-c", script], { cwd, input: object.subarray(16) }));
  assert.ok(readFileSync(join(cwd, "opened")).equals(modelOf("2.0")));
});

test("provisioning a sealed device again makes no second one, with or without its device.conf", async () => {
  const sealed = readFileSync(device.deviceConf, "utf8");
  assert.match(await provision(), /was provisioned already/);
  assert.equal(readFileSync(device.deviceConf, "utf8"), sealed);
  assert.equal((await device.once({ architecture: "arm64" })).status, "ok");
  for (const path of [device.deviceConf, device.modelDir]) rmSync(path, { recursive: true });
  await provision();
  await device.once({ architecture: "arm64" });
  assert.ok(device.model("2.0").equals(modelOf("2.0")), "and the lost model is back");
  assert.equal((await server.all("/devices")).length, 1);
});

test("an unhealthy service is rolled back, and the server says so and offers it no more", async () => {
  const other = new TestDevice();
  await succeeds(server.spawn(["provision", "--rootfs", other.root, "--serial", "with-engine"]));
  const engine = await new StandInEngine(other).start();
  const old = await engine.preinstall("web", "1");
  await publish("web", "2", (await engine.build([], "unhealthy")).bytes);
  try {
    await other.once({ architecture: "arm64" });
    assert.deepEqual((await other.once({ architecture: "arm64" })).updates, []);
    assert.equal(engine.imageOf("web"), old.id);
  } finally {
    await engine.close();
  }
  const { items } = await server.get("/devices/with-engine/reports");
  assert.match(items.find(({ step }) => step === "rolled_back").detail, /failed its health check/);
  assert.deepEqual((await server.get("/devices/with-engine")).versions, { [MODEL]: "2.0", web: "1" });
});

test.needing(
  swtpmNeed(),
  "with a TPM, a download from the bucket through the real server survives a faulty proxy",
  async () => {
    const [tpm, proxy] = [await new Swtpm().start(), await startFaultyProxy(server.url)];
    const file = noise(2_000_000);
    await publish(MODEL, "3.0", file, s3.env);
    proxy.faults = [{ cutAfter: 400_000 }, { shiftRange: 1 }, { endAfter: 300_000 }, { status: 401 }, { cutAfter: 1 }];
    const env = { RESOURCE_API_URL: proxy.url, TPM2TOOLS_TCTI: tpm.tcti };
    const { stderr } = await device.spawn(["--once"], env).finished;
    proxy.close();
    await tpm.stop();
    assert.match(stderr, /Its security provider is tpm/);
    assert.ok(device.model("3.0").equals(file));
    assert.deepEqual(
      proxy.downloads.map(({ headers }) => headers.range),
      [undefined, ...[400_000, 400_000, 700_000, 700_000, 700_001].map((first) => `bytes=${first}-`)],
    );
  },
);

test("the server passes its bucket's objects on, or signs for the address at which devices reach it", async () => {
  await publish(MODEL, "4.0", modelOf("4.0"), s3.env);
  const { storedPath, signedUrl } = await offerIn("main");
  assert.deepEqual([storedPath, signedUrl], [`/artifacts/main/${MODEL}-arm64-4.0.enc`, undefined]);
  const outside = await startFaultyProxy(s3.endpoint);
  server.options.env.S3_PUBLIC_ENDPOINT = outside.url;
  await server.restart();
  const other = new TestDevice();
  await succeeds(server.spawn(["provision", "--rootfs", other.root]));
  await other.once({ architecture: "arm64" }).finally(outside.close);
  assert.ok(other.model("4.0").equals(modelOf("4.0")));
  assert.deepEqual(
    outside.downloads.map(({ url, headers }) => [url.includes("X-Amz-Signature="), headers.authorization]),
    [[true, undefined]],
  );
});

test("a model that the detector cannot load is rolled back, also across a kill, and stops its rollout", async () => {
  // Its password may be sealed to a TPM that is gone.
  rmSync(device.deviceConf);
  await provision();
  await server.post(`/releases/${(await releaseOf("2")).release_id}/withdraw`, {
    reason: "This device takes no image.",
  });
  const env = { LOADER_DETECTOR_URL: server.url };
  await publish(MODEL, "5.0", modelOf("5.0"));
  await succeeds(device.spawn(["--once"], env));
  assert.equal((await server.get("/health")).aiModel, `${MODEL}-5.0.onnx`);
  const before = device.modelFiles;

  await publish(MODEL, "6.0", modelOf("6.0").subarray(0, 200), {}, "--waves", "10,100");
  const waiting = device.spawn(["--once"], { LOADER_DETECTOR_URL: `${server.url}/no-detector` });
  await until("it is in the folder", () => device.modelFiles.includes(`${MODEL}-6.0.onnx`));
  await waiting.end("SIGKILL");
  await device.spawn(["--once"], env).finished;
  assert.deepEqual(device.modelFiles, before);
  await assertInUse("5.0");
  const { items } = await server.get(`/devices/${SERIAL}/reports`);
  assert.match(
    items.find(({ step }) => step === "rolled_back").detail,
    /^The model detection_model-6.0.onnx cannot be loaded/,
  );
  assert.equal((await releaseOf("6.0")).status, "stopped");
});

test("a model stays if the detector cannot try it, and engines do not displace the last ONNX file", async () => {
  // As on a full disk, the detector can make no copy of it.
  const copies = join(server.dataDir, "detector", "models");
  rmSync(copies, { recursive: true });
  writeFileSync(copies, "");
  await publish(MODEL, "7.0", modelOf("7.0"));
  const said = await succeeds(
    device.spawn(["--once"], { LOADER_DETECTOR_URL: server.url, LOADER_HEALTH_TIMEOUT_SEC: "4" }),
  );
  await until("it has said why", async () =>
    /7.0.onnx is not in service yet/.test((await server.get("/health")).errorMessage),
  );
  assert.match(said, /7.0 installed.*did not say whether it can load it/);
  for (const version of ["8.0", "9.0"]) {
    await publish(MODEL, version, Buffer.from(`ftrt ${version}`));
    await device.once({ architecture: "arm64" });
  }
  assert.deepEqual(
    device.modelFiles,
    ["7.0.onnx", "8.0.trt", "9.0.trt"].map((name) => `${MODEL}-${name}`),
  );
});

test("a server that starts on published models takes the newest that it can load", async () => {
  server.options.env.FIELDCAST_MODEL = "";
  await server.restart();
  const isServing = ({ aiAvailability }) => aiAvailability === "Warning";
  const health = await until("it serves", () => server.get("/health").then((now) => isServing(now) && now), 120_000);
  assert.equal(health.aiModel, `${MODEL} 7.0`);
  assert.match(health.errorMessage, /detection_model 9.0 cannot be loaded/);
});

test("no other object of the bucket is opened to devices", async () => {
  await publishOnPaper(server, "other", "1", { cdn_url: `${s3.endpoint}/${s3.bucket}/blobs/ab/abcd` });
  const { version, resourceName, storedPath, signedUrl } = await offerIn("other");
  assert.deepEqual([version, storedPath, signedUrl], ["1", undefined, undefined]);
  assert.equal((await server.ask("GET", `/artifacts/other/${resourceName}-arm64-1.enc`)).status, 404);
});

test.run();
