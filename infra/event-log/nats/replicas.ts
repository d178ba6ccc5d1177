import type { StreamConfig, StreamInfo } from "nats";

/** Under load the slowest follower is always a little behind. */
const MAX_LAG = 1000;
const MAX_SILENCE_NS = 10e9;

/** A stream keeps the replicas that it was made with, whatever the setting has become since. */
export function requireReplicas({ name, num_replicas }: StreamConfig, replicas: number): void {
  if (num_replicas >= replicas) return;
  throw new Error(
    `The JetStream stream ${name} has ${num_replicas} of the ${replicas} replicas that FIELDCAST_REPLICAS asks for. ` +
      `Raise those of FIELDCAST and of each KV_fieldcast_ stream (nats stream edit ${name} --replicas ${replicas}), ` +
      `restore a backup into an empty NATS, or set FIELDCAST_REPLICAS=${num_replicas}.`,
  );
}

/** The followers that could not take the leader's place. NATS gives `active` as 0 for one that has never answered. */
export function replicasBehindIn({ cluster }: Pick<StreamInfo, "cluster">): string[] {
  return (cluster?.replicas ?? [])
    .filter(({ active, lag }) => active === 0 || active > MAX_SILENCE_NS || lag > MAX_LAG)
    .map(({ name }) => name);
}
