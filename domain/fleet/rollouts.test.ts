import * as assert from "node:assert/strict";
import { FleetModel } from "#harness/fleet-model.js";
import { tests } from "#harness/testing.js";
import { leave } from "./offers.js";
import { pause, resume } from "./rollouts.js";

const test = tests();

function inFirstWave(plan = {}, devices = 100) {
  const fleet = new FleetModel(devices);
  const release = fleet.publish("2", plan);
  return { fleet, release, first: fleet.askAll(release) };
}

test("each wave takes its exact share, and opens when the one before has installed", () => {
  const fleet = new FleetModel(100);
  const release = fleet.publish("2", { waves: [7, 25, 100] });
  for (const size of [7, 18, 75]) {
    const wave = fleet.askAll(release);
    assert.deepEqual([wave.length, release.status], [size, "running"]);
    fleet.report(wave, "2", "installed");
  }
  assert.equal(release.status, "completed");
});

test("failures stop a rollout once they pass the limit, and not at it", () => {
  const { fleet, release, first } = inFirstWave({ maxFailurePercent: 20 });
  fleet.report([first[0]], "2", "refused");
  fleet.report([first[0]], "2", "failed");
  assert.equal(release.status, "running");
  fleet.report([first[1]], "2", "rolled_back");
  assert.deepEqual([release.status, fleet.askAll(release)], ["stopped", []]);
});

test("a device that was not offered the release has no say", () => {
  const { fleet, release } = inFirstWave();
  fleet.report(fleet.serials.slice(5), "2", "failed");
  fleet.report(fleet.serials.slice(5), "2", "installed");
  assert.deepEqual([release.status, release.wave], ["running", 1]);
});

test("a slow download is no silence, and a device that only polls is silent", () => {
  const { fleet, release, first } = inFirstWave();
  for (let round = 0; round < 5; round++) {
    fleet.wait(3000);
    fleet.report(first, "2", "downloading");
  }
  fleet.wait(3599);
  fleet.askAll(release);
  assert.equal(release.status, "running");
  fleet.wait(1, false);
  assert.equal(release.status, "running", "nobody is blamed while the server could not hear");
  fleet.wait(0);
  assert.deepEqual([release.status, release.counts.silent], ["stopped", 5]);
});

test("a device that installs and is never heard from again stops a rollout that soaks", () => {
  const { fleet, release, first } = inFirstWave({ soakSeconds: 600 });
  fleet.report(first, "2", "installed");
  fleet.wait(600);
  fleet.askAll(release, first.slice(1));
  fleet.wait(3599);
  assert.deepEqual([release.status, release.wave], ["running", 1]);
  fleet.wait(1);
  assert.deepEqual([release.status, release.counts.silent], ["stopped", 1]);
});

test("a wave that soaks ends when each device has been heard from after its time", () => {
  const { fleet, release, first } = inFirstWave({ soakSeconds: 600 });
  fleet.report(first, "2", "installed");
  for (const [seconds, wave] of [
    [599, 1],
    [1, 2],
  ]) {
    fleet.wait(seconds);
    fleet.askAll(release, first);
    fleet.wait(0);
    assert.equal(release.wave, wave);
  }
});

test("devices that are switched off delay a rollout, and do not stop it unless all are", () => {
  const fleet = new FleetModel(100);
  const release = fleet.publish("2", { waves: [50, 100] });
  fleet.wait(3600);
  assert.equal(release.status, "stopped");
  fleet.apply(resume(fleet.catalog, release.releaseId));
  fleet.report(fleet.askAll(release, ["d1", "d2"]), "2", "installed");
  fleet.wait(3600);
  assert.deepEqual([release.status, release.wave], ["running", 2]);
  fleet.wait(3600);
  assert.deepEqual([release.status, fleet.ask("d99")], ["completed", release]);
});

test("a wave is not given up by the first request after the server was away", () => {
  const fleet = new FleetModel(100);
  const release = fleet.publish("2", { waves: [50, 100] });
  fleet.wait(7200, false);
  fleet.report(fleet.askAll(release, ["d1"]), "2", "installed");
  assert.deepEqual([release.status, release.wave], ["running", 1]);
});

test("with no device yet, a rollout waits for the first", () => {
  const { fleet, release } = inFirstWave({}, 0);
  fleet.wait(10 ** 6);
  assert.deepEqual([fleet.ask("a"), fleet.ask("b"), release.status, release.wave], [release, undefined, "running", 1]);
});

test("no time passes in a pause", () => {
  const { fleet, release, first } = inFirstWave();
  fleet.apply(pause(fleet.catalog, release.releaseId));
  fleet.wait(10 ** 6);
  assert.deepEqual(fleet.askAll(release), []);
  fleet.apply(resume(fleet.catalog, release.releaseId));
  fleet.wait(3599);
  assert.deepEqual(fleet.askAll(release), first);
});

test("on resuming, the failed try again and the places of the silent go to others", () => {
  const { fleet, release, first } = inFirstWave({ maxFailurePercent: 20 });
  fleet.report(first.slice(0, 3), "2", "installed");
  fleet.report(["d3"], "2", "rolled_back");
  assert.equal(fleet.ask("d3"), undefined);
  fleet.wait(3600);
  assert.equal(release.status, "stopped");
  fleet.apply(resume(fleet.catalog, release.releaseId));
  assert.deepEqual(fleet.askAll(release, fleet.serials.toReversed()), ["d99", "d3"]);
});

test("a lost report is made up for by the next poll, and a disabled device is not waited for", () => {
  const { fleet, release, first } = inFirstWave({ waves: [50, 100] }, 5);
  for (const serial of first.slice(1)) fleet.ask(serial, "2");
  assert.equal(release.wave, 1);
  fleet.apply(leave(fleet.catalog, first[0]));
  assert.equal(release.wave, 2);
});

test.run();
