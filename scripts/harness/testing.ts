import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { type Callback, suite, type Test } from "uvu";
import { pause } from "#infra/process/waiting.js";
import { ROOT } from "./checkout.js";

/** Property and fault tests are repeatable. Set FIELDCAST_TEST_SEED to try other cases, as CI does on each run. */
export const SEED = Number(process.env.FIELDCAST_TEST_SEED ?? 1);

/** Something that a fresh clone may lack. `missing` says what, if it does. */
export interface Need {
  missing?: string;
}

export interface Tests extends Test<object> {
  /** Skips with the reason if the need is not met. With FIELDCAST_TEST_NO_SKIPS set, as in CI, it fails instead. */
  needing(need: Need, name: string, body: Callback<object>): void;
}

/** A uvu suite whose hooks cannot fail in silence. Each of its tests has `sharedNeed`. End the file with `test.run()`. */
export function tests(sharedNeed: Need = {}): Tests {
  const test = suite<object>("");
  const reportingFailure =
    (hook: Callback<object>): Callback<object> =>
    async (context) => {
      try {
        await hook(context);
      } catch (error) {
        console.log("\nHOOK FAILED", error);
        throw error;
      }
    };
  const guarded = (register: Test<object>["before"]): Test<object>["before"] =>
    Object.assign((hook: Callback<object>) => register(reportingFailure(hook)), {
      each: (hook: Callback<object>) => register.each(reportingFailure(hook)),
    });
  const needing: Tests["needing"] = (need, name, body) => {
    const missing = sharedNeed.missing ?? need.missing;
    if (!missing) return test(name, body);
    if (process.env.FIELDCAST_TEST_NO_SKIPS) return test(name, () => Promise.reject(new Error(missing)));
    console.log(`SKIPPED ${name}: ${missing}`);
    test.skip(name, body);
  };
  const plain = (name: string, body: Callback<object>): void => needing({}, name, body);
  return Object.assign(plain, test, { needing, before: guarded(test.before), after: guarded(test.after) });
}

/** A file or folder of the third-party test data, which is read in place. */
export function testData(...parts: string[]): Need & { path: string } {
  const path = join(resolve(ROOT, process.env.FIELDCAST_TEST_DATA ?? "../shared/data"), ...parts);
  return { path, missing: existsSync(path) ? undefined : `${parts.join("/")} is not in FIELDCAST_TEST_DATA` };
}

/** A program on PATH that exits 0 with these arguments. */
export function program(name: string, ...args: string[]): Need {
  const works = spawnSync(name, args.length > 0 ? args : ["--version"], { stdio: "ignore" }).status === 0;
  return { missing: works ? undefined : `${[name, ...args].join(" ")} does not run here` };
}

export function allOf(...needs: Need[]): Need {
  return needs.find(({ missing }) => missing) ?? {};
}

/** Polls until the probe gives something truthy, and returns that. `what` completes "gave up waiting until …". */
export async function until<Value>(
  what: string,
  probe: () => Value | Promise<Value>,
  limitMs = 30_000,
): Promise<NonNullable<Value>> {
  const giveUpAtMs = performance.now() + limitMs;
  for (let round = 1; ; round++) {
    const value = await probe();
    if (value) return value;
    if (performance.now() > giveUpAtMs) throw new Error(`Gave up waiting until ${what}.`);
    await pause(Math.min(round * 2, 50));
  }
}

let scratch: string | undefined;

/** An empty folder, which is removed when this process ends. */
export function temporaryFolder(): string {
  if (!scratch) {
    const made = mkdtempSync(join(tmpdir(), "fieldcast-test-"));
    process.once("exit", () => rmSync(made, { recursive: true, force: true, maxRetries: 10 }));
    scratch = made;
  }
  return mkdtempSync(join(scratch, "folder-"));
}

/** Numbers from 0 up to 1 that depend only on the seed (a 32-bit Weyl sequence, mixed). */
export function seededRandom(seed: number): () => number {
  let state = seed | 0;
  return () => {
    state = (state + 0x9e3779b9) | 0;
    const once = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
    return ((twice ^ (twice >>> 16)) >>> 0) / 2 ** 32;
  };
}
