// Every commit goes out this way. The client's own publish makes an error and several promises for each, in advance.
import { type ApiError, createInbox, headers, type Msg, NatsError } from "nats";
import { type Broker, ignoring, REQUEST_TIMEOUT_MS } from "./broker.js";

/** Gives the message's sequence, or undefined if the subject's last one is not `expected`. */
export type PublishAfter = (subject: string, bytes: Uint8Array, expected: number) => Promise<number | undefined>;

function sequenceIn(reply: Msg | undefined): number | undefined {
  if (!reply) throw new NatsError("TIMEOUT", "TIMEOUT");
  if (reply.data.length === 0) throw new NatsError(String(reply.headers?.code), String(reply.headers?.code));
  const { seq, error } = reply.json<{ seq: number; error?: ApiError }>();
  if (!error) return seq;
  return ignoring("conflict")(
    Object.assign(new NatsError(error.description, String(error.code)), { api_error: error }),
  );
}

export function createPublishAfter({ connection }: Broker): PublishAfter {
  const inbox = createInbox();
  const waiting = new Map<string, (reply?: Msg) => void>();
  let count = 0;
  connection.subscribe(`${inbox}.*`, { callback: (error, reply) => error ?? waiting.get(reply.subject)?.(reply) });
  return (subject, bytes, expected) =>
    new Promise<Msg | undefined>((resolve) => {
      const options = { reply: `${inbox}.${count++}`, headers: headers() };
      options.headers.set("Nats-Expected-Last-Subject-Sequence", String(expected));
      connection.publish(subject, bytes, options);
      const settle = (reply?: Msg): void => {
        clearTimeout(timer);
        waiting.delete(options.reply);
        resolve(reply);
      };
      const timer = setTimeout(settle, REQUEST_TIMEOUT_MS);
      waiting.set(options.reply, settle);
    }).then(sequenceIn);
}
