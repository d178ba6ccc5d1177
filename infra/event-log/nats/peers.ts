import type { Broker } from "./broker.js";

const ANSWER_WITHIN_MS = 1000;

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
