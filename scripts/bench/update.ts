// FIELDCAST_BENCH_UPDATE_MB sets the artifact's size. It takes about four times that on disk.
import { closeSync, openSync, rmSync, statSync, writeSync } from "node:fs";
import { join } from "node:path";
import { TestDevice } from "#harness/device.js";
import { type Running, run } from "#harness/processes.js";
import { TestServer } from "#harness/server.js";
import { Swtpm, swtpmNeed } from "#harness/swtpm.js";
import { seededRandom, temporaryFolder } from "#harness/testing.js";
import type { Update } from "#services/fleet/routes/device-protocol-schemas.js";
import { seal, unseal } from "#services/loader/security/provider.js";
import { tpmProvider } from "#services/loader/security/tpm.js";
import { withDefaults } from "#services/loader/settings.js";
import { writeState } from "#services/loader/state-file.js";
import { type Benchmark, type Figure, percentile, timedMs } from "./figures.js";
import { highWaterMb, peakWhile, residentMb } from "./memory.js";

const SIZE_MB = Number(process.env.FIELDCAST_BENCH_UPDATE_MB ?? 1000);
/** Far longer than gzip can look back, so repeating a piece gains it nothing. */
const PIECE_BYTES = 1_000_000;
const PLACE = { dev_stage: "bench", architecture: "arm64" };

/** Generated pieces in turn: weights in float32, which barely compress, and words, which shrink as programs do. */
function writeArtifact(path: string): void {
  const random = seededRandom(1);
  const weights = Float32Array.from({ length: PIECE_BYTES / 4 }, () => (random() + random() + random() - 1.5) / 20);
  const words = Array.from({ length: 4000 }, () => Math.floor(random() * 36 ** (2 + random() * 6)).toString(36));
  const text = Array.from({ length: PIECE_BYTES / 2 }, () => words[Math.floor(words.length ** random())]).join(" ");
  const pieces = [Buffer.from(weights.buffer), Buffer.from(text.slice(0, PIECE_BYTES))] as const;
  const file = openSync(path, "w");
  for (let index = 0; index < SIZE_MB; index++) writeSync(file, pieces[index % 2 ? 1 : 0]);
  closeSync(file);
}

async function measure({ child, finished }: Running): Promise<{ seconds: number; megabytes: number }> {
  const startMs = performance.now();
  const megabytes = await peakWhile(finished, () => highWaterMb(child.pid));
  const { status, stderr } = await finished;
  if (status !== 0) throw new Error(`${child.spawnargs.join(" ")} failed:\n${stderr}`);
  return { seconds: (performance.now() - startMs) / 1000, megabytes };
}

/** The same work as pipes, against the same server. */
const PUBLISH_BY_HAND = `
  key=$(openssl rand -hex 32)
  openssl rand 16 > iv
  { cat iv; gzip -c artifact | openssl enc -aes-256-cbc -K $key -iv $(od -An -tx1 iv | tr -d ' '); } | tee object | sha256sum
  curl -fsS -X POST -T object -H "Authorization: Bearer $ADMIN_KEY" -H "Content-Type: application/octet-stream" "$UPLOAD_URL"`;
const INSTALL_BY_HAND = `
  curl -fsS -o object -H "Authorization: Bearer $ADMIN_KEY" "$OBJECT_URL"
  echo "$SHA256  object" | sha256sum -c
  tail -c +17 object | openssl enc -d -aes-256-cbc -K $KEY -iv $(od -An -tx1 -N16 object | tr -d ' ') | gzip -d > opened
  sync opened`;

async function sealingFigures(): Promise<Figure[]> {
  if (swtpmNeed().missing) return [];
  const tpm = await new Swtpm().start();
  const provider = tpmProvider(
    join(temporaryFolder(), "device.conf"),
    withDefaults({ tcti: tpm.tcti, tpmDevices: [] }),
  );
  const [sealMs, unsealMs]: [number[], number[]] = [[], []];
  for (let round = 0; round < 5; round++) {
    sealMs.push(await timedMs(async () => writeState(provider.path, await seal(provider, "a password"))));
    unsealMs.push(await timedMs(() => unseal(provider)));
  }
  await tpm.stop();
  return [
    { name: "Sealing and reading back on swtpm, median", value: percentile(sealMs, 0.5), unit: "ms", atMost: 500 },
    { name: "Unsealing on swtpm, median", value: percentile(unsealMs, 0.5), unit: "ms", atMost: 500 },
  ];
}

export const update: Benchmark = async (progress) => {
  const [cwd, device] = [temporaryFolder(), new TestDevice()];
  const artifact = join(cwd, "artifact");
  const server = await new TestServer().start();
  const shell = (script: string, env?: NodeJS.ProcessEnv): ReturnType<typeof measure> =>
    measure(run("bash", ["-ec", `set -o pipefail; ${script}`], { cwd, env: { ...env, ADMIN_KEY: server.key } }));
  try {
    writeArtifact(artifact);
    await shell("sync artifact");
    await measure(server.spawn(["provision", "--rootfs", device.root]));
    const serverMb = (): number => residentMb(server.process?.child.pid);
    const idleMb = serverMb();

    progress(`publishing ${SIZE_MB} MB`);
    const names = ["--resource-name", "detection_model", "--dev-stage", "bench", "--architecture", "arm64"];
    const publishing = measure(server.spawn(["publish", "--file", artifact, ...names, "--version", "1"]));
    const publishingMb = await peakWhile(publishing, serverMb);
    progress("installing");
    const installing = measure(device.spawn(["--once"], { LOADER_DEV_STAGE: "bench", LOADER_ARCH: "arm64" }));
    const installingMb = await peakWhile(installing, serverMb);
    const [published, installed] = [await publishing, await installing];
    await shell('cmp artifact "$MODELS"/*.onnx; rm -r "$MODELS"', { MODELS: device.modelDir });

    progress("the same with curl, sha256sum, openssl and gzip");
    const [offer] = await server.post<[Update]>("/get-update", PLACE);
    const fetched = { OBJECT_URL: offer.cdnUrl, SHA256: offer.sha256, KEY: offer.encryptionKey };
    const installedByHand = await shell(INSTALL_BY_HAND, fetched);
    await shell("cmp artifact opened; rm opened object");
    const publishedByHand = await shell(PUBLISH_BY_HAND, { UPLOAD_URL: `${server.url}/artifacts` });

    const ratio = (name: string, value: number): Figure => ({ name, value, unit: "x", atMost: 1.5 });
    const [seconds, secondsByHand] = [
      published.seconds + installed.seconds,
      publishedByHand.seconds + installedByHand.seconds,
    ];
    return [
      { name: `Publishing ${SIZE_MB} MB`, value: published.seconds, unit: "s" },
      { name: `Installing ${SIZE_MB} MB`, value: installed.seconds, unit: "s" },
      ratio("Publishing, against the four tools", published.seconds / publishedByHand.seconds),
      ratio("Installing, against the four tools", installed.seconds / installedByHand.seconds),
      ratio("Both, against the four tools", seconds / secondsByHand),
      { name: "Peak memory of publish", value: published.megabytes, unit: "MB", atMost: 150 },
      { name: "Peak memory of the loader", value: installed.megabytes, unit: "MB", atMost: 150 },
      { name: "Memory of the server before", value: idleMb, unit: "MB" },
      { name: "Its rise meanwhile", value: Math.max(publishingMb, installingMb) - idleMb, unit: "MB", atMost: 150 },
      {
        name: "The object, as a share of the file",
        value: (100 * offer.sizeBytes) / statSync(artifact).size,
        unit: "%",
      },
      { name: "The object, against gzip's", value: offer.sizeBytes / statSync(join(cwd, "object")).size, unit: "x" },
      ...(await sealingFigures()),
    ];
  } finally {
    await server.stop();
    for (const folder of [cwd, device.root, server.dataDir]) rmSync(folder, { recursive: true, force: true });
  }
};
