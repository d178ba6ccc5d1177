import { randomUUID } from "node:crypto";
import type { Broker } from "./broker.js";
import type { Bucket } from "./buckets.js";
import { answerPeers, askPeer } from "./peers.js";

/** A busy process may miss a question or two. */
const MISSES_ALLOWED = 2;

/** Chooses one process for work that two must not do at once. Unlike with `claimWork`, there is never a second winner. */
export interface Election {
  /** Call it every few seconds. It takes the place of a winner that has stopped answering, and says whether it has it. */
  stand(): Promise<boolean>;
  /** As of this call. */
  isWon(): Promise<boolean>;
  /** Lets another take over at once. */
  withdraw(): Promise<void>;
}

export function electOne(broker: Broker, bucket: Bucket, office: string): Election {
  const self = randomUUID();
  const stopAnswering = answerPeers(broker, self, () => true);
  let silent = { winner: "", misses: 0 };

  async function read(): Promise<{ winner: string; revision: number }> {
    const entry = await bucket.get(office);
    return { winner: entry?.value.toString() ?? "", revision: entry?.revision ?? 0 };
  }

  return {
    isWon: async () => (await read()).winner === self,
    async stand() {
      const { winner, revision } = await read();
      if (winner === self) return true;
      const isSilent = winner !== "" && !(await askPeer(broker, winner, ""));
      silent = { winner, misses: isSilent ? (silent.winner === winner ? silent.misses : 0) + 1 : 0 };
      return (winner === "" || silent.misses > MISSES_ALLOWED) && bucket.replace(office, self, revision);
    },
    async withdraw() {
      stopAnswering();
      const { winner, revision } = await read();
      if (winner === self) await bucket.replace(office, "", revision);
    },
  };
}
