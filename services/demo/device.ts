import { createHash, randomUUID } from "node:crypto";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { DEMO_PLATFORM } from "#domain/fleet/offers.js";
import { MODEL_RESOURCE } from "#domain/fleet/wire.js";
import { clock, plain, print, warn } from "#infra/process/output.js";
import { aborted } from "#infra/process/signals.js";
import type { ReleaseView } from "#projections/fleet/schemas.js";
import { provision } from "../cli/fleet/provision.js";
import { publish } from "../cli/fleet/publish.js";
import { allOf, call, connectTransport } from "../cli/remote.js";
import type { RequestError } from "../client/errors.js";
import { route } from "../client/node-transport.js";
import { type LoaderEvent, startLoader } from "../loader/index.js";
import type { DemoOptions } from "./demo.js";
import { generatedModel } from "./generated-model.js";

/** Chosen, so that the demo uses up none of the counted serials. */
const SERIAL = "demo-device";

/**
 * Provisions a folder as a device, runs the real loader in it, and publishes the generated model for it. When the demo
 * stops, the release is withdrawn and the device disabled, so that a later start without `--demo` serves neither.
 */
export async function runDevice(options: DemoOptions): Promise<void> {
  const { json, stopped } = options;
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

  const releaseId = await release(options, join(rootfs, "generated.onnx"));
  try {
    await call(options, "POST", route`/devices/${SERIAL}/enable`).catch(unlessAbsent);
    const client = connectTransport(options);
    const { path } = await provision(client, { rootfs, serial: SERIAL }).finally(client.close);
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
    await call(options, "POST", route`/releases/${releaseId}/withdraw`, { reason: "The demo has ended." });
    await call(options, "DELETE", route`/devices/${SERIAL}`).catch(unlessAbsent);
  }
}

/** Publishes the generated model, or brings back the release of an earlier demo. */
async function release(options: DemoOptions, file: string): Promise<string> {
  const model = generatedModel();
  const version = `generated-${createHash("sha256").update(model).digest("hex").slice(0, 8)}`;
  const { devStage: dev_stage, architecture } = DEMO_PLATFORM;
  const filter = { resource_name: MODEL_RESOURCE, dev_stage, architecture, version };
  const [earlier] = (await allOf<ReleaseView>(options, "/releases", filter)).items;
  if (earlier)
    return (await call<ReleaseView>(options, "POST", route`/releases/${earlier.release_id}/reissue`)).release_id;
  writeFileSync(file, model);
  const names = { ...DEMO_PLATFORM, resourceName: MODEL_RESOURCE, version };
  return (await publish({ ...names, file, server: options, signal: options.stopped })).release_id ?? "";
}

function unlessAbsent(error: RequestError): void {
  if (error.status !== 404) throw error;
}
