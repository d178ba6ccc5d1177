import { fork } from "node:child_process";
import { join } from "node:path";
import { ROOT } from "#harness/checkout.js";
import { within } from "#infra/process/waiting.js";
import type { Orders } from "./audience-process.js";

const PATIENCE_MS = 120_000;

/** The clients of one server, in a process of their own. It takes one order at a time. */
export interface Audience {
  tell<Name extends keyof Orders>(
    name: Name,
    ...given: Parameters<Orders[Name]>
  ): Promise<Awaited<ReturnType<Orders[Name]>>>;
  stop(): void;
}

export function startAudience(): Audience {
  const child = fork(join(ROOT, "dist/scripts/bench/audience-process.js"), { execArgv: [] });
  return {
    tell(name, ...given) {
      const answered = new Promise<Awaited<ReturnType<Orders[typeof name]>>>((resolve, reject) => {
        const onExit = (): void => reject(new Error("The clients gave up; the line above says why."));
        if (!child.connected) return onExit();
        child.once("exit", onExit).once("message", (message) => {
          child.off("exit", onExit);
          resolve((message as [never])[0]);
        });
        child.send([name, ...given]);
      });
      return within(PATIENCE_MS, answered, () => new Error(`The clients did not finish "${name}".`));
    },
    stop: () => child.disconnect(),
  };
}
