import { createInbox, type Msg, NatsError } from "nats";
import { type Broker, REQUEST_TIMEOUT_MS } from "./broker.js";

export interface BulkRequest {
  subject: string;
  data?: string;
}

/** The replies, in the order of the requests. They share an inbox and a timer, where the client's own make an error each. */
export function requestAll({ connection }: Broker, requests: BulkRequest[]): Promise<Msg[]> {
  if (requests.length === 0) return Promise.resolve([]);
  const inbox = createInbox();
  let cleanUp = (): void => {};
  return new Promise<Msg[]>((resolve, reject) => {
    const replies = new Array<Msg>(requests.length);
    let missing = requests.length;
    const subscription = connection.subscribe(`${inbox}.*`, {
      callback(error, reply) {
        if (error) return reject(error);
        const { code = 0, description } = reply.headers ?? {};
        if (code !== 0 && code !== 404) return reject(new NatsError(description || `status ${code}`, String(code)));
        const place = Number(reply.subject.slice(inbox.length + 1));
        if (!replies[place]) missing -= 1;
        replies[place] = reply;
        if (missing === 0) resolve(replies);
      },
    });
    const timer = setTimeout(() => reject(new NatsError("a request timed out", "TIMEOUT")), REQUEST_TIMEOUT_MS);
    cleanUp = () => {
      clearTimeout(timer);
      subscription.unsubscribe();
    };
    for (const [place, { subject, data }] of requests.entries())
      connection.publish(subject, data, { reply: `${inbox}.${place}` });
  }).finally(() => cleanUp());
}
