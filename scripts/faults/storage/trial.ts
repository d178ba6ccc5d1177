// One fault of storage or time, from a sound installation back to a sound one.
import { randomBytes } from "node:crypto";
import { type Finished, fieldcast } from "#harness/processes.js";
import { until } from "#harness/testing.js";
import { messageOf } from "#infra/process/errors.js";
import type { Health } from "#services/server/routes/api.js";
import type { Chance } from "../chance.js";
import { repeatsIn } from "../checker.js";
import { complaintsOf, GIVE_UP_MS, judge, waitForWork } from "../judge.js";
import { startWorkload, type Workload } from "../workload.js";
import { fires, scrape } from "./alerts.js";
import { watchGreenLight } from "./green-light.js";
import type { Installation } from "./installation.js";

export interface Trial extends Installation, Chance {
  workload: Workload;
  /** Runs the real command as the admin. */
  cli(...args: string[]): Promise<Finished>;
  /** That of each gateway, or undefined where one does not answer. */
  healths(): Promise<(Health | undefined)[]>;
  waitUntilHealthy(): Promise<void>;
  workGoesOn(): Promise<void>;
  /** Waits until the processes' metrics set off this rule, which those from before the fault did not. */
  alertFires(name: string): Promise<void>;
  /** Names what is being done, for the report. */
  note(what: string, leavesDamage?: boolean): void;
}

/**
 * With `mended` and `stopped`, the installation stopped and said what the log lacked. Then another NATS node had all of it,
 * or the loss was accepted.
 */
export type Ending = "whole" | "mended" | "stopped";

/** It throws at what must not be. */
export type StorageFault = (trial: Trial) => Promise<Ending>;

export interface Outcome {
  what: string;
  /** Undefined if the trial broke off. */
  ending?: Ending;
  alerts: string[];
  /** NATS may still keep damaged bytes, which the next fault would bring out. */
  leavesDamage?: boolean;
  violations: string[];
}

function onlyAsksForRestore(health?: Health): boolean {
  return health !== undefined && health.errorMessage === health.services.log_files?.details;
}

export async function runTrial(
  installation: Installation,
  fault: StorageFault,
  chance: Chance,
  env?: NodeJS.ProcessEnv,
): Promise<Outcome> {
  const { api, gateways, processes, members } = installation;
  const outcome: Outcome = { what: "before the fault", alerts: [], violations: [] };
  const seed = Math.floor(chance.random() * 1e6);
  const workload = await startWorkload(api, `run-${randomBytes(3).toString("hex")}`, seed, env);
  const greenLight = await watchGreenLight(api, gateways);
  const workGoesOn = (): Promise<void> => waitForWork(workload.agents);
  const healths: Trial["healths"] = () =>
    Promise.all(
      gateways.map((gateway) =>
        gateway.ask("GET", "/health").then(
          ({ body }) => body as Health,
          () => undefined,
        ),
      ),
    );
  async function waitUntilHealthy(): Promise<void> {
    let troubles: unknown[] = [];
    const isHealthy = async (): Promise<boolean> => {
      const unwell = (await healths()).filter((health) => health?.status !== "healthy");
      troubles = unwell.flatMap((health) =>
        outcome.leavesDamage && onlyAsksForRestore(health) ? [] : health?.errorMessage,
      );
      return troubles.length === 0;
    };
    await until("it is healthy", isHealthy, GIVE_UP_MS).catch(() => {
      throw new Error(`It is not healthy: ${troubles[0] ?? "a gateway does not answer."}`);
    });
  }
  try {
    await workGoesOn();
    await waitUntilHealthy();
    const sound = await scrape(processes);
    outcome.ending = await fault({
      ...{ ...installation, ...chance, workload, healths, waitUntilHealthy, workGoesOn },
      cli: (...args) => fieldcast(args, { env: { FIELDCAST_URL: api.url, FIELDCAST_KEY: api.key } }).finished,
      note: (what, leavesDamage) => Object.assign(outcome, { what, leavesDamage }),
      async alertFires(name) {
        await until(`${name} fires`, async () => fires(name, sound, await scrape(processes)), GIVE_UP_MS);
        outcome.alerts.push(name);
      },
    });
    await waitUntilHealthy();
    outcome.violations.push(
      ...(outcome.ending !== "stopped"
        ? (await judge(api, members(), workload)).violations
        : [
            ...workload.agents.flatMap(({ name, record }) => repeatsIn(record()).map((text) => `${name}: ${text}`)),
            ...complaintsOf(members()),
          ]),
    );
  } catch (error) {
    outcome.violations.push(messageOf(error).split("\n")[0] ?? "");
  } finally {
    outcome.violations.push(...(await greenLight.stop()));
    await workload.stop();
  }
  return outcome;
}
