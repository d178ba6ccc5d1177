import { pause } from "../../process/waiting.js";
import type { Broker } from "./broker.js";
import { getInfo } from "./leader-reads.js";
import { replicasBehindIn } from "./replicas.js";

const HAND_OVER_WITHIN_MS = 15_000;
const ASK_AGAIN_MS = 1000;

/** The NATS nodes that hold a stream. With one replica there are no followers. */
export interface Copies {
  leader: string;
  /** Those that could take the leader's place. */
  followers: string[];
}

export async function copiesOf(broker: Broker, stream: string): Promise<Copies> {
  const info = await getInfo(broker, stream);
  const behind = replicasBehindIn(info);
  const followers = (info.cluster?.replicas ?? []).map(({ name }) => name).filter((name) => !behind.includes(name));
  return { leader: info.cluster?.leader ?? "", followers };
}

/** Has that node lead the stream, and says whether it came to. NATS takes the name only as a wish. */
export async function handOver(broker: Broker, stream: string, node: string): Promise<boolean> {
  const wish = JSON.stringify({ placement: { preferred: node } });
  for (const giveUpAtMs = performance.now() + HAND_OVER_WITHIN_MS; performance.now() < giveUpAtMs; ) {
    const copies = await copiesOf(broker, stream).catch(() => undefined);
    if (copies?.leader === node) return true;
    if (copies) await broker.connection.request(`$JS.API.STREAM.LEADER.STEPDOWN.${stream}`, wish).catch(() => {});
    await pause(ASK_AGAIN_MS);
  }
  return false;
}
