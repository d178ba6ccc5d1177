import { randomBytes } from "node:crypto";
import type { Step } from "#domain/fleet/wire.js";
import type { ReleaseSummary } from "#projections/fleet/schemas.js";
import type { Update } from "#services/fleet/routes/device-protocol-schemas.js";
import type { Api } from "./api.js";

/** Speaks the device's side of the protocol, and installs nothing. */
export interface SimulatedDevice {
  serial: string;
  email: string;
  password: string;
  token: string;
  versions: Record<string, string>;
  ask(fields?: object): Promise<Update[]>;
  report(update: Pick<Update, "resourceName" | "version">, step: Step, detail?: string): Promise<void>;
}

export async function simulateDevice(api: Api, dev_stage: string): Promise<SimulatedDevice> {
  const identity = await api.post<Record<"serial" | "email" | "password", string>>("/devices");
  const { token } = await api.call<{ token: string }>("POST", "/login", { key: null, body: identity });
  const versions: Record<string, string> = {};
  const send = <Answer>(path: string, body: object): Promise<Answer> =>
    api.call("POST", path, { key: token, body: { dev_stage, architecture: "arm64", ...body } });
  return {
    ...identity,
    token,
    versions,
    ask: (fields) => send("/get-update", { current_versions: versions, ...fields }),
    async report({ resourceName, version }, step, detail) {
      if (step === "installed") versions[resourceName] = version;
      await send("/updates/reports", { resource_name: resourceName, version, step, detail });
    },
  };
}

/** The body that publishes a release whose object nobody fetches. */
export function releaseOnPaper(dev_stage: string, version: string, fields?: object): Record<string, unknown> {
  return {
    resource_name: "camera",
    dev_stage,
    architecture: "arm64",
    version,
    cdn_url: `https://cdn.invalid/${dev_stage}/${version}.enc`,
    sha256: randomBytes(32).toString("hex"),
    encryption_key: randomBytes(32).toString("hex"),
    size_bytes: 4096,
    ...fields,
  };
}

export function publishOnPaper(api: Api, dev_stage: string, version: string, fields?: object): Promise<ReleaseSummary> {
  return api.post("/internal/resources/publish", releaseOnPaper(dev_stage, version, fields));
}
