import { importsOf } from "#harness/imports.js";

/** What a test imports in order to start an engine or a browser. One that is missing here fails by refuse-engines.ts. */
export const ENGINE_MODULES = [
  "infra/embedded/nats.ts",
  "infra/embedded/postgres.ts",
  "scripts/faults/cluster.ts",
  "scripts/harness/browser.ts",
  "scripts/harness/kubernetes.ts",
  "scripts/harness/rabbitmq.ts",
  "scripts/harness/s3.ts",
  "scripts/harness/server.ts",
  // It keeps its images in podman, where that runs.
  "scripts/harness/stand-in-engine.ts",
];

/** These need no engine, but placing photos, running models and packing would take the unit tier far past its minute. */
export const SLOW_MODULES = [
  "scripts/harness/detection.ts",
  "scripts/harness/placing.ts",
  "scripts/pack/small-package.ts",
];

export type Tier = "unit" | "slow" | "engine";

/** Decided by what the file imports, itself or through scripts/. */
export function tierOf(testFile: string): Tier {
  const reached = new Set([testFile]);
  for (const path of reached) {
    if (path !== testFile && !path.startsWith("scripts/")) continue;
    for (const { file, isType, isLate } of importsOf(path)) if (file && !isType && !isLate) reached.add(file);
  }
  if (ENGINE_MODULES.some((path) => reached.has(path))) return "engine";
  return SLOW_MODULES.some((path) => reached.has(path)) ? "slow" : "unit";
}
