// Runs every *.test.ts in a process of its own. `npm test -- gateway steering` runs the files whose path has such a word.
// With --unit it runs only the unit tier.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { availableParallelism, getPriority, setPriority } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { ROOT, sourceFiles } from "#harness/checkout.js";
import { tierOf } from "./tiers.js";
import { judgeRun, type Run } from "./verdict.js";

const FILE_TIMEOUT_MS = 600_000;
/** A file that has printed its summary and still runs has left something open. */
const LINGER_MS = 20_000;
/** Placing and detection run at 10, and would starve beside other files at 0. A test can still tell 10 from this. */
const NICENESS = 8;

const { values, positionals: words } = parseArgs({ options: { unit: { type: "boolean" } }, allowPositionals: true });
const guard = values.unit ? ["--import", new URL("./refuse-engines.js", import.meta.url).href] : [];

async function run(file: string): Promise<Run> {
  const program = join(ROOT, "dist", file.replace(/\.ts$/, ".js"));
  const child = spawn(process.execPath, ["--enable-source-maps", ...guard, program], {
    cwd: ROOT,
    stdio: ["ignore", "pipe", "pipe"],
  });
  let output = "";
  let timedOut = false;
  const cutOff = (): void => {
    timedOut = true;
    child.kill("SIGTERM");
    setTimeout(() => child.kill("SIGKILL"), 5000).unref();
  };
  const timers = [setTimeout(cutOff, FILE_TIMEOUT_MS)];
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding("utf8").on("data", (text: string) => {
      output += text;
      if (text.includes("  Duration:  ")) timers.push(setTimeout(cutOff, LINGER_MS));
    });
  }
  const [exitCode] = await once(child, "close");
  timers.forEach(clearTimeout);
  return { output, exitCode, timedOut };
}

setPriority(Math.max(NICENESS, getPriority()));
const matching = sourceFiles()
  .filter((file) => file.endsWith(".test.ts") && (words.length === 0 || words.some((word) => file.includes(word))))
  // The services' tests take longest, so they start first.
  .reverse();
const files = matching.filter((file) => !values.unit || tierOf(file) === "unit");
const totals = { passed: 0, failed: files.length === 0 ? 1 : 0, skipped: 0 };
if (files.length === 0) console.log(`No test file matches ${words.join(" or ")}.`);

async function runRemainingFiles(): Promise<void> {
  for (let file = files.shift(); file; file = files.shift()) {
    const startMs = performance.now();
    const result = await run(file);
    const { passed, failed, skipped, problem } = judgeRun(result);
    totals.passed += passed;
    totals.failed += failed;
    totals.skipped += skipped;
    const seconds = ((performance.now() - startMs) / 1000).toFixed(1);
    console.log(`${failed ? "FAIL" : "ok  "} ${file} (${passed} in ${seconds} s)${problem ? `: ${problem}` : ""}`);
    if (failed) console.log(result.output);
    else for (const [line] of result.output.matchAll(/SKIPPED .*/g)) console.log(`     ${line}`);
  }
}

// A file spends a part of its time waiting for a disk or a timer, so more run than there are cores.
await Promise.all(Array.from({ length: Math.min(6, Math.ceil(1.5 * availableParallelism())) }, runRemainingFiles));
for (const file of values.unit ? matching : []) {
  if (tierOf(file) === "slow") console.log(`slow ${file} is left to npm test`);
}
console.log(`${totals.passed} passed, ${totals.failed} failed, ${totals.skipped} skipped`);
process.exitCode = totals.failed > 0 ? 1 : 0;
