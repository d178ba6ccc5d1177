// What a user does with an installed package. Each throws if it does not work.
import * as assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { MODEL_RESOURCE } from "#domain/fleet/wire.js";
import type { Api } from "#harness/api.js";
import { ROOT } from "#harness/checkout.js";
import { TestDevice } from "#harness/device.js";
import { writeVisit } from "#harness/epu-visit.js";
import { StandInFleet } from "#harness/stand-in-fleet.js";
import { until } from "#harness/testing.js";
import { GENERATED_SCENE, generatedModel, generatedPicture } from "#services/demo/generated-model.js";
import type { Outsider } from "./outsider.js";

const DEMO_LIMIT_MS = 240_000;
/** One for each part of the demo: steering, placing, the fleet and detection. */
const DEMO_SIGNS = ['"type":"reported"', '"type":"flight_completed"', '"step":"installed"', '"detection_completed"'];

export async function serveDemo(user: Outsider, fieldcast: string): Promise<void> {
  const server = user.start(fieldcast, ["serve", "--demo", "--json", "--port", "0"]);
  const { child, output } = server;
  try {
    const missing = (): string[] => DEMO_SIGNS.filter((sign) => !output.stdout.includes(sign));
    const hasFailed = (): boolean => child.exitCode !== null || /The demo.* stopped/.test(output.stderr);
    await until("the demo has done its work", () => missing().length === 0 || hasFailed(), DEMO_LIMIT_MS).catch(
      () => {},
    );
    assert.deepEqual(missing(), [], `The demo did not print ${missing().join(" or ")}.\n${output.stderr}`);
    const { url } = JSON.parse(output.stdout.split("\n")[0] ?? "");
    const files = [...(await (await fetch(url)).text()).matchAll(/"(console\/files\/[^"]+)"/g)];
    assert.ok(files.length > 0, "The console is not served.");
    for (const [, path] of files) assert.equal((await fetch(`${url}/${path}`)).status, 200, path);
  } finally {
    await server.end();
  }
  assert.equal(child.exitCode, 0, output.stderr);
}

export async function detect(user: Outsider, fieldcast: string): Promise<void> {
  writeFileSync(join(user.folder, "model.onnx"), generatedModel());
  writeFileSync(join(user.folder, "markers.jpg"), await generatedPicture());
  const args = ["detect", "markers.jpg", "--model", "model.onnx", "--draw", "marked", "--json"];
  const [{ detections }] = JSON.parse(await user.run(fieldcast, args));
  assert.equal(detections.length, GENERATED_SCENE.markers.length);
}

/** Compiles a program of consumers/ with this import in it, the package's declarations checked too, and runs it. */
async function runConsumer(user: Outsider, part: string, specifier: string, args: string[]): Promise<string> {
  const source = readFileSync(join(ROOT, "scripts", "pack", "consumers", `${part}.ts`), "utf8");
  writeFileSync(join(user.folder, `${part}.ts`), source.replace(`"fieldcast/${part}"`, `"${specifier}"`));
  const tsc = join(ROOT, "node_modules", "typescript", "bin", "tsc");
  await user.run(process.execPath, [tsc, "--strict", "--module", "nodenext", "--target", "es2022", `${part}.ts`]);
  return user.run(process.execPath, [`${part}.js`, ...args]);
}

/** Gives the id of an agent for which one instruction waits. */
async function openSession(server: Api): Promise<string> {
  const session = await server.session();
  await session.send({ instruction_type: "double", payload: { x: 21 } });
  return session.agentId;
}

export async function importAgent(user: Outsider, specifier: string, server: Api): Promise<void> {
  const args = [server.url, server.key, await openSession(server)];
  assert.equal(await runConsumer(user, "agent", specifier, args), "processed 42");
}

export async function importClient(user: Outsider, { url, key }: Api): Promise<void> {
  assert.equal(await runConsumer(user, "client", "fieldcast/client", [url, key]), "active SessionOpened");
}

export async function runAgent(user: Outsider, command: string, server: Api): Promise<void> {
  const visit = join(user.folder, "visit");
  writeVisit(visit);
  const flags = ["--agent-id", await openSession(server), "--exec", "cat", "--watch", visit, "--json"];
  const agent = user.start(command, flags, { FIELDCAST_URL: server.url, FIELDCAST_KEY: server.key });
  const isDone = (): boolean =>
    ['"status":"processed"', '"caught_up"'].every((sign) => agent.output.stdout.includes(sign));
  await until("the agent has worked", () => isDone() || agent.child.exitCode !== null).catch(() => {});
  const { status, stdout, stderr } = await agent.end();
  assert.ok(isDone() && status === 0, stdout + stderr);
}

async function withUpdate(update: (device: TestDevice) => Promise<unknown>): Promise<void> {
  const fleet = await new StandInFleet().start();
  try {
    const device = new TestDevice(fleet.conf);
    fleet.publish(MODEL_RESOURCE, "1", generatedModel());
    await update(device);
    assert.deepEqual(device.model("1"), generatedModel());
  } finally {
    fleet.close();
  }
}

export function importLoader(user: Outsider, specifier: string): Promise<void> {
  return withUpdate(({ options }) => runConsumer(user, "loader", specifier, [JSON.stringify(options)]));
}

export function runLoader(user: Outsider, command: string): Promise<void> {
  return withUpdate(({ env }) => user.run(command, ["--once"], env));
}
