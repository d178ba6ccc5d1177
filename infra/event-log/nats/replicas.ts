import type { StreamConfig } from "nats";

/** A stream keeps the replicas that it was made with, whatever the setting has become since. */
export function requireReplicas({ name, num_replicas }: StreamConfig, replicas: number): void {
  if (num_replicas >= replicas) return;
  throw new Error(
    `The JetStream stream ${name} has ${num_replicas} of the ${replicas} replicas that FIELDCAST_REPLICAS asks for. ` +
      `Raise those of FIELDCAST and of each KV_fieldcast_ stream (nats stream edit ${name} --replicas ${replicas}), ` +
      `restore a backup into an empty NATS, or set FIELDCAST_REPLICAS=${num_replicas}.`,
  );
}
