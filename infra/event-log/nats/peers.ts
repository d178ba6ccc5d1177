import { pause } from "../../process/waiting.js";
import type { Broker } from "./broker.js";

const ANSWER_WITHIN_MS = 1000;
const CLAIM_SPREAD_MS = 25;

/** Lets other processes put yes-or-no questions to this one. Returns the function that ends it. */
export function answerPeers(
  { connection }: Broker,
  address: string,
  answer: (question: string) => boolean,
): () => void {
  const subscription = connection.subscribe(`fieldcast.peers.${address}`, {
    callback: (error, message) => void (error || message.respond(answer(message.string()) ? "yes" : "no")),
  });
  return () => subscription.unsubscribe();
}

/** Undefined if nothing answers at that address. */
export async function askPeer({ connection }: Broker, address: string, question: string): Promise<boolean | undefined> {
  const reply = await connection
    .request(`fieldcast.peers.${address}`, question, { timeout: ANSWER_WITHIN_MS })
    .catch(() => undefined);
  return reply && reply.string() === "yes";
}

/**
 * Claims a piece of work unless another process has it, and returns the function that releases it. A claim only saves
 * effort: two processes may both get it, so the work must be safe to do twice.
 */
export async function claimWork(
  broker: Broker,
  address: string,
  stopped: AbortSignal,
): Promise<(() => void) | undefined> {
  // All processes hear of the work in the same instant, and would all find it free.
  await pause(Math.random() * CLAIM_SPREAD_MS, stopped);
  if (stopped.aborted || (await askPeer(broker, address, "at work?"))) return undefined;
  return answerPeers(broker, address, () => true);
}
