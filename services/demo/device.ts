import { createHash, randomUUID } from "node:crypto";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { DEMO_PLATFORM } from "#domain/fleet/offers.js";
import { MODEL_RESOURCE } from "#domain/fleet/wire.js";
import { clock, plain, print, warn } from "#infra/process/output.js";
import { aborted } from "#infra/process/signals.js";
import type { RequestError } from "../client/errors.js";
import { publish } from "../client/fleet/publish.js";
import { type LoaderEvent, startLoader } from "../loader/index.js";
import { provision } from "../loader/provision.js";
import type { DemoOptions } from "./demo.js";
import { generatedModel } from "./generated-model.js";

/** A fixed serial, so that the demo uses up none of the numbered ones. */
const SERIAL = "demo-device";

/**
 * Provisions a folder as a device, runs the real loader in it, and publishes the generated model for it. When the demo
 * stops, the release is withdrawn and the device disabled, so that a later start without `--demo` serves neither.
 */
export async function runDevice(options: DemoOptions): Promise<void> {
  const { client, json, stopped } = options;
  const rootfs = join(options.folder, "demo", "device");
  rmSync(rootfs, { recursive: true, force: true });
  mkdirSync(rootfs, { recursive: true });
  const [machineId, modelDir] = [join(rootfs, "machine-id"), join(rootfs, "models")];
  writeFileSync(machineId, randomUUID());

  function narrate(event: LoaderEvent): void {
    if (event.type === "warning") warn(plain(`The demo's device: ${event.message}`));
    if (event.type !== "step") return;
    const { resourceName, version, step, detail } = event;
    const more = step === "installed" ? ` in ${modelDir}` : detail ? `: ${detail}` : "";
    if (json)
      print(JSON.stringify({ type: "update_step", serial: SERIAL, resource_name: resourceName, version, step }));
    else print(plain(`${clock()}  ${SERIAL}   ${resourceName} ${version} ${step}${more}`));
  }

  const device = { params: { serial: SERIAL } };
  const release_id = await releaseModel(options, join(rootfs, "generated.onnx"));
  try {
    await client.request("POST /devices/:serial/enable", device).catch(ignoreNotFound);
    const { path } = await provision(client, { rootfs, serial: SERIAL, serverUrl: options.url });
    const loader = await startLoader({
      ...DEMO_PLATFORM,
      deviceConf: path,
      modelDir,
      downloadDir: join(rootfs, "loader"),
      securityProvider: "legacy",
      machineIdFiles: [machineId],
      onEvent: narrate,
    });
    await aborted(stopped);
    await loader.stop();
  } finally {
    const body = { reason: "The demo has ended." };
    await client.request("POST /releases/:release_id/withdraw", { params: { release_id }, body });
    await client.request("DELETE /devices/:serial", device).catch(ignoreNotFound);
  }
}

/** Publishes the generated model, or brings back the release of an earlier demo. */
async function releaseModel(options: DemoOptions, file: string): Promise<string> {
  const model = generatedModel();
  const version = `generated-${createHash("sha256").update(model).digest("hex").slice(0, 8)}`;
  const { devStage: dev_stage, architecture } = DEMO_PLATFORM;
  const query = { resource_name: MODEL_RESOURCE, dev_stage, architecture, version };
  const [earlier] = await options.client.list("GET /releases", { query });
  if (earlier)
    return (await options.client.request("POST /releases/:release_id/reissue", { params: earlier })).release_id;
  writeFileSync(file, model);
  const names = { ...DEMO_PLATFORM, resourceName: MODEL_RESOURCE, version };
  return (await publish({ ...names, file, server: options, signal: options.stopped })).release_id ?? "";
}

function ignoreNotFound(error: RequestError): void {
  if (error.status !== 404) throw error;
}
