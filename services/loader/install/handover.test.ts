import * as assert from "node:assert/strict";
import { fieldsFor, noise } from "#harness/device.js";
import { StandInEngine } from "#harness/stand-in-engine.js";
import { tests, until } from "#harness/testing.js";

const test = tests();
const field = fieldsFor(test);
const DEPUTY = "fieldcast-loader-handover";
let engine: StandInEngine;
test.after.each(() => engine.close());

/** The real loader runs as the service `loader`, and is stopped and replaced as a container would be. */
async function running(prepare) {
  const { fleet, device } = await field();
  engine = await new StandInEngine(device).start();
  await prepare?.(fleet);
  const old = await engine.preinstall("loader", "1", "loader");
  const ended = async () => {
    await until("the outcome is known", () => fleet.outcomes.some((line) => line.startsWith("loader")), 90_000);
    await until("the deputy is gone", () => !engine.containers.has(DEPUTY));
    fleet.publish("detection_model", "later", noise(100));
    await until("a loader goes on working", () => fleet.outcomes.includes("detection_model later installed"));
    return fleet.outcomes.slice(0, -1);
  };
  return { fleet, old, ended };
}

async function publishLoader(fleet, env) {
  const image = await engine.build(["fieldcast/loader:2", "fieldcast/loader:latest"], "loader", env);
  fleet.publish("loader", "2", image.bytes);
  return image;
}

test("the loader goes last, and is replaced by a second container of its old image", async () => {
  const { old, ended } = await running(async (fleet) => {
    await publishLoader(fleet);
    fleet.publish("web", "2", (await engine.build([])).bytes);
    fleet.publish("detection_model", "2", noise(100));
  });
  const first = engine.containers.get("loader").process;
  const deputy = await until("the deputy runs", () => engine.containers.get(DEPUTY), 60_000);
  assert.equal(deputy.image, old);
  assert.deepEqual(await ended(), ["web 2 installed", "detection_model 2 installed", "loader 2 installed"]);
  assert.equal((await first.finished).status, 0);
  assert.equal(engine.imageOf("loader"), engine.tags.get("fieldcast/loader:2"));
});

test("a new loader that cannot log in gives way to the old one, which reports it", async () => {
  const { fleet, old, ended } = await running();
  const { fleet: stranger } = await field();
  const image = await publishLoader(fleet, { RESOURCE_API_URL: stranger.url });
  image.isOverdue = () => stranger.logins > 0;
  assert.deepEqual(await ended(), ["loader 2 rolled_back"]);
  assert.match(fleet.reports.find(({ step }) => step === "rolled_back").detail, /loader failed its health check/);
  assert.deepEqual([engine.imageOf("loader"), engine.tags.get("fieldcast/loader:latest")], [old.id, old.id]);
});

test("a power cut at the moment when there is no loader at all is survived", async () => {
  const { ended } = await running((fleet) => {
    engine.before = async (call) => {
      if (!call.startsWith("(between")) return;
      engine.before = undefined;
      await engine.powerCut();
      throw new Error("The power is gone.");
    };
    return publishLoader(fleet);
  });
  assert.deepEqual(await ended(), ["loader 2 installed"]);
  assert.equal(engine.calls.filter((call) => call.endsWith("up -d loader")).length, 2);
});

test("if no second container can be started, the old loader stays and says why", async () => {
  const { fleet, old, ended } = await running((fleet) => {
    engine.before = (call) => assert.ok(!call.includes(" run "), "no room for a container");
    return publishLoader(fleet);
  });
  assert.deepEqual((await ended())[0], "loader 2 failed");
  assert.match(fleet.reports.find(({ step }) => step === "failed").detail, /no room for a container/);
  assert.equal(engine.imageOf("loader"), old.id);
});

test.run();
