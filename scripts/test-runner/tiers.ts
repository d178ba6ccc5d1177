import { readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { ROOT } from "#harness/checkout.js";

/** What a test imports in order to start an engine or a browser. One that is missing here fails by refuse-engines.ts. */
export const ENGINE_MODULES = [
  "infra/embedded/nats.ts",
  "infra/embedded/postgres.ts",
  "scripts/faults/cluster.ts",
  "scripts/harness/browser.ts",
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
  for (const file of reached) {
    if (file === testFile || file.startsWith("scripts/")) for (const path of importsOf(file)) reached.add(path);
  }
  if (ENGINE_MODULES.some((path) => reached.has(path))) return "engine";
  return SLOW_MODULES.some((path) => reached.has(path)) ? "slow" : "unit";
}

/** The project's own modules that a file loads. Imports of types load nothing. */
function importsOf(file: string): string[] {
  const statements = readFileSync(join(ROOT, file), "utf8").matchAll(/^import (?!type )[^;"]*"([#.][^"]+)\.js"/gm);
  return [...statements].map(([, name = ""]) =>
    name.startsWith("#")
      ? `${name.slice(1).replace(/^harness/, "scripts/$&")}.ts`
      : posix.join(file, "..", `${name}.ts`),
  );
}
