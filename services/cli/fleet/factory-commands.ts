import type { Command } from "commander";
import * as v from "valibot";
import { readBlobSettings } from "#infra/blobs/settings.js";
import { Name, VersionName } from "#infra/input/name-schemas.js";
import { megabytes } from "#infra/process/disk.js";
import { show, warn } from "#infra/process/output.js";
import { stopSignal } from "#infra/process/signals.js";
import { createReader, setting } from "#infra/settings/setting.js";
import { asUsage, checkSetting, UsageError } from "#infra/settings/usage-error.js";
import { Text, urlsWith } from "#infra/settings/values.js";
import { clientOver } from "../../client/client.js";
import { createTransport } from "../../client/node-transport.js";
import { addRemoteCommand, endpointOf, type RemoteFlags } from "../remote.js";
import { type RolloutFlags, rolloutOf, withRolloutFlags } from "./rollout-flags.js";

type PublishFlags = RemoteFlags &
  RolloutFlags &
  Record<"file" | "resourceName" | "devStage" | "architecture" | "version", string> & { replaceUnregistered?: boolean };
type ProvisionFlags = RemoteFlags & { rootfs: string; serial?: string; deviceUrl?: string; replace?: boolean };

const PROGRESS_EVERY_MS = 2000;
const PROVISION_PATIENCE_MS = 10_000;

const BaseUrl = v.pipe(
  urlsWith(["https:", "http:"], "https://fieldcast.example.org"),
  v.check((text) => !/^[^/]*\/\/[^/]*@|[?#\s]/.test(text), "must have no user, query, fragment or space"),
);
const PublishPath = v.pipe(
  v.string(),
  v.regex(/^[!-~]+$/, "must be a path such as /internal/resources/publish"),
  v.transform((path) => path.replace(/^\/*/, "/")),
);

export const FACTORY_SETTINGS = {
  url: setting("ADMIN_API_URL", Text, "the server, unless --url names it"),
  key: setting("ADMIN_API_TOKEN", Text, "an admin's key, unless --key gives it"),
  publishPath: setting("ADMIN_API_PUBLISH_PATH", PublishPath, "the route that registers a release"),
  publicBaseUrl: setting("CDN_PUBLIC_BASE_URL", BaseUrl, "where devices find the bucket's objects"),
};
const read = createReader(process.env);

function adminEndpointOf(flags: RemoteFlags): { url: string; key?: string } {
  const { url, key } = FACTORY_SETTINGS;
  return endpointOf({ ...flags, url: flags.url || read(url), key: flags.key || read(key) });
}

async function publishFile(flags: PublishFlags): Promise<void> {
  const names = {
    resourceName: checkSetting(Name, flags.resourceName, "--resource-name"),
    devStage: checkSetting(Name, flags.devStage, "--dev-stage"),
    architecture: checkSetting(Name, flags.architecture, "--architecture"),
    version: checkSetting(VersionName, flags.version, "--version"),
  };
  const [{ s3 }, publicBaseUrl] = [readBlobSettings(read), read(FACTORY_SETTINGS.publicBaseUrl)];
  if (publicBaseUrl && !s3) throw new UsageError("CDN_PUBLIC_BASE_URL needs S3_ENDPOINT and its bucket and keys.");
  let printedAtMs = performance.now();
  const { publish } = await import("../../client/fleet/publish.js");
  const release = await publish({
    ...names,
    file: flags.file,
    rollout: rolloutOf(flags),
    server: { ...adminEndpointOf(flags), publishPath: read(FACTORY_SETTINGS.publishPath) },
    s3: s3 && { ...s3, publicBaseUrl },
    replacesUnregistered: flags.replaceUnregistered,
    signal: stopSignal(),
    onProgress(readBytes, totalBytes) {
      if (performance.now() - printedAtMs < PROGRESS_EVERY_MS) return;
      printedAtMs = performance.now();
      warn(`${Math.floor((100 * readBytes) / totalBytes)}%  ${megabytes(readBytes)} of ${megabytes(totalBytes)}`);
    },
  });
  show(release, flags, ({ release_id, cdn_url, size_bytes = 0, status, wave_percents, groups }) => [
    `Published ${names.resourceName} ${names.version}${release_id ? ` as ${release_id}` : ""}, ` +
      (groups ? `to ${groups.join(" and ")} until it is promoted, ` : "") +
      (status === "running" ? `in waves of ${wave_percents?.join(", ")}%.` : "to all."),
    `${megabytes(size_bytes)} ${cdn_url ? `at ${cdn_url}` : "on the server"}`,
  ]);
}

async function provisionRootfs(flags: ProvisionFlags): Promise<void> {
  const options = {
    rootfs: flags.rootfs,
    serial: checkSetting(v.optional(Name), flags.serial, "--serial"),
    deviceUrl: checkSetting(v.optional(BaseUrl), flags.deviceUrl, "--device-url"),
    replaces: flags.replace,
  };
  if (!flags.rootfs) throw new UsageError("--rootfs must not be empty.");
  const transport = asUsage(() => createTransport(adminEndpointOf(flags)));
  const { provision } = await import("../../loader/provision.js");
  const done = await provision(clientOver(transport, PROVISION_PATIENCE_MS), { ...options, serverUrl: transport.url });
  if (/^https?:\/\/(localhost|127\.[\d.]+|\[::1])(:|\/|$)/.test(done.server))
    warn(`Only a device on this machine can reach ${done.server}. For another, use --device-url.`);
  show(done, flags, ({ serial, path, outcome }) => {
    const what = { created: "is new", kept: "was provisioned already", password_reset: "has a new password" };
    return `${serial} ${what[outcome]}: ${path}`;
  });
}

export function addFactoryCommands(program: Command): void {
  const example = "publish --file model.onnx --resource-name detection_model --dev-stage prod --architecture arm64";
  withRolloutFlags(
    addRemoteCommand(program, "publish", "compress, encrypt and store a model or an image, and release it", [
      `${example} --version 2026-03-02`,
      `${example} --version 2026-03-09 --waves 5,25,100`,
    ])
      .requiredOption("--file <path>", "a model, or an image from docker save")
      .requiredOption("--resource-name <name>", "detection_model, or the name of a compose service")
      .requiredOption("--dev-stage <stage>", "such as dev or prod")
      .requiredOption("--architecture <name>", "such as arm64")
      .requiredOption("--version <version>", "a date, a tag or a commit hash"),
  )
    .option("--replace-unregistered", "delete an object that an interrupted publish left in the bucket")
    .addHelpText(
      "after",
      "\nThe server stores the object, unless S3_ENDPOINT, S3_BUCKET, S3_ACCESS_KEY and S3_SECRET_KEY are set." +
        "\nAlso read: S3_REGION, S3_SESSION_TOKEN, CDN_PUBLIC_BASE_URL, ADMIN_API_URL, ADMIN_API_TOKEN" +
        "\nand ADMIN_API_PUBLISH_PATH.",
    )
    .action(publishFile);

  addRemoteCommand(
    program,
    "provision",
    "give a device its identity, in the root file system that it is flashed with",
    [
      "provision --rootfs Linux_for_Tegra/rootfs --device-url https://fieldcast.example.org",
      "provision --rootfs Linux_for_Tegra/rootfs --serial azj-0042 --replace",
    ],
  )
    .requiredOption("--rootfs <folder>", "etc/fieldcast/device.conf is written under it")
    .option("--serial <serial>", "by default the next one; an existing device gets a new password")
    .option("--device-url <url>", "how the device reaches the server; by default as this command does")
    .option("--replace", "the folder is for another device now: forget the one that it holds")
    .action(provisionRootfs);
}
