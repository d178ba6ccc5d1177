import * as assert from "node:assert/strict";
import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fieldsFor, noise } from "#harness/device.js";
import { imageArchive } from "#harness/image-archive.js";
import { StandInEngine } from "#harness/stand-in-engine.js";
import { program, temporaryFolder, tests } from "#harness/testing.js";
import { waitUntilHealthy } from "./health.js";
import { versionsIn } from "./images.js";

const test = tests();
const field = fieldsFor(test);
const engines = [];
test.after.each(() => Promise.all(engines.splice(0).map((engine) => engine.close())));

async function withEngine() {
  const all = await field();
  const engine = await new StandInEngine(all.device).start();
  engines.push(engine);
  const release = async (version, conduct, names = [`fieldcast/web:${version}`]) => {
    const image = await engine.build(names, conduct);
    all.fleet.publish("web", version, image.bytes);
    return image;
  };
  return { ...all, engine, release };
}

/** Without root, podman needs id maps that the machine may not have, and leaves a process behind. */
async function podman() {
  const folder = temporaryFolder();
  const words = ["root", "runroot", "tmpdir"].flatMap((name) => [`--${name}`, join(folder, name)]);
  words.push("--storage-driver", "vfs", "--events-backend", "none", "--cgroup-manager", "cgroupfs");
  writeFileSync(join(folder, "probe.tar"), (await imageArchive(["probe:1"])).bytes);
  const works =
    process.getuid?.() === 0 && !program("podman", ...words, "load", "-i", join(folder, "probe.tar")).missing;
  if (!works)
    console.log("SKIPPED podman as the image store: it needs root and its package; the stand-in keeps the images");
  return works ? ["podman", ...words] : undefined;
}

test("an image is loaded and started, and an unhealthy one rolled back, with podman's store where it runs", async () => {
  const { fleet, device, engine, release } = await withEngine();
  engine.imageStore = await podman();
  const good = await release("1.0");
  await device.once();
  assert.equal(engine.imageOf("web"), good.id);
  assert.deepEqual(
    engine.calls.filter((call) => /^(load|tag)| up /.test(call)),
    [
      "load -i loader/incoming.tar",
      `tag ${good.id} fieldcast/web:1.0`,
      `tag ${good.id} fieldcast/web:latest`,
      "compose -f compose.yaml up -d web",
    ],
  );
  await release("2.0", "unhealthy", ["fieldcast/web:latest"]);
  await device.once();
  assert.equal(engine.imageOf("web"), good.id);
  assert.deepEqual(fleet.outcomes, ["web 1.0 installed", "web 2.0 rolled_back"]);
  assert.equal(fleet.reports.at(-1).detail, "The service web failed its health check. The previous image is back.");
  assert.equal(engine.calls.at(-1), "rmi fieldcast/web:2.0");
  assert.deepEqual((await device.once()).versions, { web: "1.0" });
  assert.deepEqual(readdirSync(device.downloadDir).sort(), ["lock", "state.json", "web.download.json"]);
});

test("images of any name or none are taken, two are kept, and one that is lost is fetched again", async () => {
  const { fleet, device, engine, release } = await withEngine();
  for (const [version, names] of [
    ["a", ["registry.example.org/ci/web:build-7"]],
    ["b", []],
    ["c", undefined],
  ]) {
    const { id } = await release(version, "unchecked", names);
    await device.once();
    assert.equal(engine.imageOf("web"), id);
  }
  assert.deepEqual([...engine.tags.keys()].sort(), ["fieldcast/web:b", "fieldcast/web:c", "fieldcast/web:latest"]);
  engine.tags.clear();
  engine.containers.clear();
  await device.once();
  assert.deepEqual(fleet.outcomes.slice(2), ["web c installed", "web c installed"]);
});

test("a first image that does not run is removed, and not tried again while its report cannot be delivered", async () => {
  const { fleet, device, engine, release } = await withEngine();
  await release("1", "exits");
  fleet.takesReports = false;
  await device.once();
  fleet.publish("detection_model", "1", noise(100));
  assert.deepEqual((await device.once()).versions, { detection_model: "1" });
  assert.equal(engine.calls.filter((call) => call.startsWith("load")).length, 1);
  fleet.takesReports = true;
  await device.once();
  assert.match(fleet.reports[0].detail, /web exited with 1. There was no previous image/);
  assert.deepEqual([fleet.outcomes[0], engine.tags.size, engine.containers.size], ["web 1 rolled_back", 0, 0]);
});

test("what the engine cannot take leaves the old image, and holds up no model", async () => {
  const { fleet, proxy, device, engine } = await withEngine();
  const { id } = await engine.preinstall("web", "1");
  for (const name of ["web", "--rm", "other", "detection_model"]) fleet.publish(name, "2", noise(1000));
  const { updates } = await device.once();
  assert.deepEqual(fleet.outcomes, ["web 2 failed", "--rm 2 refused", "other 2 failed", "detection_model 2 installed"]);
  assert.match(updates[0].detail, /load failed \(1\): unrecognized image format/);
  assert.match(updates[2].detail, /compose.yaml has no service other/);
  assert.equal(proxy.downloads.length, 2);
  assert.ok(engine.calls.every((call) => !/--rm| up /.test(call)));
  assert.deepEqual([engine.imageOf("web"), engine.tags.get("fieldcast/web:latest")], [id, id]);
  const withNone = await device.once({ containerCommand: [join(device.root, "no-engine")] });
  assert.match(withNone.updates[0].detail, /There is no program ".*no-engine"/);
  assert.match((await device.once({ composeFile: undefined })).updates[0].detail, /Set LOADER_COMPOSE_FILE/);
});

test("an engine that goes away during a change is not held against the image", async () => {
  const { fleet, device, engine, release } = await withEngine();
  await engine.preinstall("web", "1");
  const [{ id }, seen] = [await release("2"), []];
  engine.before = () => assert.ok(!engine.calls.some((call) => call.includes(" up ")), "Cannot connect to the daemon");
  await device.once();
  engine.before = undefined;
  const loader = await device.start({ once: true, onEvent: () => seen.push(loader.status.versions.web) });
  await loader.done;
  assert.deepEqual([seen[0], seen.at(-1)], ["1", "2"], "an image on trial is not the device's version");
  assert.deepEqual([fleet.outcomes, engine.imageOf("web")], [["web 2 failed", "web 2 installed"], id]);
});

test("killed at each command that changes something, it finishes on its next start, even with no server", async () => {
  const { fleet, proxy, device, engine, release } = await withEngine();
  await engine.preinstall("web", "1");
  const killedAt = async (pattern, times = 1) => {
    let left = times;
    engine.before = (call, parent) => pattern.test(call) && --left === 0 && process.kill(parent, "SIGKILL");
    assert.equal((await device.spawn(["--once"], { LOADER_STEADY_SEC: "0" }).finished).status, null);
  };
  const good = await release("2", "healthy", ["fieldcast/web:2", "fieldcast/web:latest"]);
  await killedAt(/^load/);
  await killedAt(/ up /);
  fleet.isDown = true;
  assert.deepEqual((await device.once()).versions, { web: "2" });
  fleet.isDown = false;
  await release("3", "unhealthy");
  await killedAt(/ up /, 2);
  await device.once();
  assert.equal(engine.imageOf("web"), good.id);
  assert.deepEqual(fleet.outcomes, ["web 2 installed", "web 3 rolled_back"]);
  assert.equal(proxy.downloads.length, 2);
});

test("a service is well if its check says so, or with no check if it keeps running", async () => {
  const well = { imageId: "new", status: "running", health: "", startedAt: "0", exitCode: 0 };
  const judged = (...changes) => {
    let asked = 0;
    const containersOf = async () =>
      [changes[asked++ % changes.length]].flat().map((change) => ({ ...well, ...change }));
    const limits = { healthTimeoutMs: changes.at(-1).health === "healthy" ? 60_000 : 100, steadyMs: 40 };
    return waitUntilHealthy({ containersOf }, "web", "new", limits, new AbortController().signal);
  };
  assert.equal(await judged({}), undefined);
  assert.equal(await judged({ health: "starting" }, { status: "restarting" }, { health: "healthy" }), undefined);
  assert.match(await judged({ health: "starting" }), /was not healthy after 0.1 s/);
  assert.match(await judged({ startedAt: "1" }, { startedAt: "2" }), /was not healthy/);
  assert.match(await judged([{}, { status: "exited", exitCode: 137 }]), /exited with 137/);
  assert.match(await judged({ imageId: "old" }), /must name the tag latest/);
  assert.match(await judged([]), /has no container/);
});

test("versions are read from the images of the namespace", () => {
  const images = ["ns/web 2 b", "ns/web 1 a", "ns/web latest a", "ns/api 9 d", "ns/api 8 c", "ns/bare latest e"]
    .concat("ns/gui latest f", "ns/gui x f", "other/db 1 g", "ns/a/b 1 h", "ns/none <none> i", "ns/lost 1 j")
    .map((line) => line.split(" "))
    .map(([repository, tag, id]) => ({ repository, tag, id }));
  const installed = [
    { name: "GUI", version: "7", image: { id: "f" } },
    { name: "lost", version: "1", image: { id: "j" } },
  ];
  assert.deepEqual(versionsIn(images, "localhost/ns", installed), { web: "1", api: "9", GUI: "7" });
});

test.run();
