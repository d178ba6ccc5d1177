// Reads that the stream's leader answers. A consumer is quicker, but a cluster may put it on a node that is behind or away.

import type { MsgRequest, StreamInfo, StreamInfoRequestOptions } from "nats";
import type { StoredMessage } from "../log/commit.js";
import { type Broker, ignoring, noLeaderError } from "./broker.js";
import { leaseLeftMs } from "./lease.js";
import { answerIn } from "./requests.js";

/** `next_by_subj` gives the first message on that subject from `seq` on. */
export type MessageQuery = { seq: number; next_by_subj?: string } | { last_by_subj: string };

export async function getMessage(
  { admin, ask }: Broker,
  stream: string,
  query: MessageQuery,
): Promise<StoredMessage | undefined> {
  const message = await ask(() => admin.streams.getMessage(stream, query as MsgRequest).catch(ignoring("noMessage")));
  if (!message) return undefined;
  const { seq: sequence, subject, data: bytes } = message;
  return { sequence, subject, bytes, isRemoval: bytes.length === 0 && message.header.has("KV-Operation") };
}

/** Any node that knows of no leader answers this question too, from a copy that may be far behind. */
export function getInfo(
  { admin, ask, request }: Broker,
  stream: string,
  options?: Partial<StreamInfoRequestOptions>,
): Promise<StreamInfo> {
  return ask(async () => {
    // Only what `options` ask for comes in pages, which the client puts together.
    const info = options
      ? await admin.streams.info(stream, options)
      : answerIn<StreamInfo>(await request(`$JS.API.STREAM.INFO.${stream}`));
    if (info.config.num_replicas > 1 && leaseLeftMs(info) <= 0) throw noLeaderError();
    return info;
  });
}
