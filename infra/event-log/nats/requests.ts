// For the requests that commands make. The client's own make an error and several promises for each, in advance.
import { type ApiError, createInbox, type Msg, type MsgHdrs, type NatsConnection, NatsError } from "nats";

export const REQUEST_TIMEOUT_MS = 2500;

/** Fails if no reply comes, or if its status is an error other than 404. */
export type Request = (subject: string, data?: Uint8Array | string, headers?: MsgHdrs) => Promise<Msg>;

export function createRequest(connection: NatsConnection): Request {
  const inbox = createInbox();
  const waiting = new Map<string, (reply: Msg) => void>();
  let count = 0;
  connection.subscribe(`${inbox}.*`, {
    callback: (error, reply) => error ?? waiting.get(reply.subject)?.(reply),
  });
  return (subject, data, headers) =>
    new Promise((resolve, reject) => {
      const replyTo = `${inbox}.${count++}`;
      connection.publish(subject, data, { reply: replyTo, headers });
      const timer = setTimeout(settle, REQUEST_TIMEOUT_MS);
      waiting.set(replyTo, settle);
      function settle(reply?: Msg): void {
        clearTimeout(timer);
        waiting.delete(replyTo);
        const { code = 0, description } = reply?.headers ?? {};
        if (!reply) reject(new NatsError("a request timed out", "TIMEOUT"));
        else if (code === 0 || code === 404) resolve(reply);
        else reject(new NatsError(description || `status ${code}`, String(code)));
      }
    });
}

/** What JetStream answered. It throws an error as the client would. */
export function answerIn<Answer>(reply: Msg): Answer {
  const answer = reply.json<Answer & { error?: ApiError }>();
  const { error } = answer;
  if (error) throw Object.assign(new NatsError(error.description, String(error.code)), { api_error: error });
  return answer;
}
