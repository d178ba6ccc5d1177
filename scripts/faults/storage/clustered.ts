import { AwsClient } from "aws4fetch";
import { mountSmallDisk, type SmallDisk } from "#harness/small-disk.js";
import { type SteppedClock, steppedClock } from "#harness/stepped-clock.js";
import { startCluster } from "../cluster.js";
import { DISK_BYTES, type Installation } from "./installation.js";

/** compose.yaml's cluster, with a small disk for each NATS node and a clock for each Fieldcast process. */
export async function startClustered(env: NodeJS.ProcessEnv = {}): Promise<Installation> {
  const [disks, clocks] = [new Map<string, SmallDisk>(), new Map<string, SteppedClock>()];
  const diskOf = (name: string): SmallDisk => kept(disks, name, () => mountSmallDisk(DISK_BYTES));
  const cluster = await startCluster({
    storeOf: (name) => diskOf(name).path,
    envOf: (name) => ({
      NODE_OPTIONS: `${kept(clocks, name, steppedClock).env.NODE_OPTIONS} ${env.NODE_OPTIONS ?? ""}`,
    }),
  });
  const { api, gateways, processes, members, s3 } = cluster;
  const store = new AwsClient({ accessKeyId: s3.accessKey, secretAccessKey: s3.secretKey, service: "s3" });
  await cluster.leader();
  return {
    ...{ api, gateways, processes, members },
    clocks: [...clocks.values()],
    replicas: members("nats").map(({ name, kill, start }) => ({
      ...{ name, kill, start },
      disk: diskOf(name),
      folder: diskOf(name).path,
      lead: () => cluster.elect(name),
    })),
    async replaceBlob(sha256, body) {
      const url = `${s3.endpoint}/${s3.bucket}/blobs/${sha256.slice(0, 2)}/${sha256}`;
      const { ok, status } = await store.fetch(url, body ? { method: "PUT", body } : { method: "DELETE" });
      if (!ok) throw new Error(`MinIO answered ${status}.`);
    },
    async stop() {
      await cluster.stop();
      for (const disk of disks.values()) disk.unmount();
    },
  };
}

function kept<Value>(made: Map<string, Value>, name: string, make: () => Value): Value {
  return made.get(name) ?? (made.set(name, make()).get(name) as Value);
}
