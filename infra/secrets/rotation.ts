import type { Broker } from "../event-log/nats/broker.js";
import { answerPeers, askPeer } from "../event-log/nats/peers.js";
import { createTaskGroup, type Health, repeat, type Worker } from "../process/worker.js";
import type { Logger } from "../telemetry/logger.js";
import { idOfSecretKey } from "./sealing.js";
import type { RotatingVault, SecretKeys } from "./vault.js";

const LOOK_EVERY_MS = 500;
/** A busy process may miss a question, and one that has not heard of the switch yet still seals with the old key. */
const QUIET_LOOKS = 4;

export interface RotationOptions {
  broker: Broker;
  vault: RotatingVault;
  keys: SecretKeys;
  /** No other process can be running. */
  isAlone: boolean;
  logger: Logger;
}

/**
 * Puts the wanted secret key in force once every running process has it, and then seals all secrets with it. So the
 * processes of a cluster can be restarted with it one by one.
 */
export async function startRotation({ broker, vault, keys, isAlone, logger }: RotationOptions): Promise<Worker> {
  const addressOf = (secretKey: string): string => `secret-key.${idOfSecretKey(secretKey)}`;
  const stopAnswering = answerPeers(broker, addressOf(keys.wanted), () => true);
  if (!keys.previous?.length) return { stop: async () => stopAnswering() };

  if (isAlone) await vault.switchKey();
  const tasks = createTaskGroup();
  const isPending = (): boolean => vault.keyInForce() !== keys.wanted;
  let quietLooks = 0;
  const isDone = (): boolean => !isPending() && quietLooks >= QUIET_LOOKS;
  repeat({ what: "rotate the secret key", pauseMs: LOOK_EVERY_MS, logger, tasks }, async () => {
    if (isPending()) {
      quietLooks = (await askPeer(broker, addressOf(vault.keyInForce()), "")) ? 0 : quietLooks + 1;
      await (quietLooks >= QUIET_LOOKS ? vault.switchKey() : vault.refresh());
      if (!isPending()) quietLooks = 0;
    } else {
      quietLooks = (await vault.resealAll()) > 0 ? 0 : quietLooks + 1;
    }
    if (!isDone()) return;
    logger.info("Every secret is sealed with the new secret key");
    void tasks.stop();
  });
  return {
    health(): Health {
      if (isDone())
        return {
          status: "ok",
          details: "The new secret key is in force. The previous one is needed only for older backups.",
        };
      const what = isPending() ? "waits until every process has it" : "is being applied";
      return { status: "degraded", details: `The new secret key ${what}.` };
    },
    stop: () => tasks.stop().then(stopAnswering),
  };
}
