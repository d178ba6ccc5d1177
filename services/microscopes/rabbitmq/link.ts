import { type AsyncMessage, type Channel, Connection, type Envelope, type HeaderFields } from "rabbitmq-client";
import { within } from "#infra/process/waiting.js";

const CLOSE_WITHIN_MS = 2000;
const MAX_COPIED_HEADER_BYTES = 32 * 1024;
/** Says that the bytes are as they are. */
const IDENTITY = "identity";

/** Whatever the virtual host's default. A classic queue has no delivery limit, and puts a message back in its old place. */
export const CLASSIC = { "x-queue-type": "classic" } as const;

export type Delivery = HeaderFields & Pick<AsyncMessage, "deliveryTag" | "redelivered"> & { body: Buffer };

export interface Outgoing {
  envelope: Envelope;
  body: unknown;
}

/** One connection to the broker, which is never reopened: a delivery tag means nothing on another. */
export interface Link {
  /**
   * Delivers bodies as bytes. A request that the broker refuses closes its channel, which gives back every message in
   * hand. So whatever it may refuse goes through another.
   */
  channel: Channel;
  /** Aborts, with the cause, when the connection or the channel ends. */
  lost: AbortSignal;
  /** False while the broker blocks publishers. */
  isFlowing(): boolean;
  /** Lends a channel for one request. */
  aside<Result>(request: (channel: Channel) => Promise<Result>): Promise<Result>;
  /** One that exists is left as it is, whatever its arguments. */
  ensureQueue(queue: string, settings?: typeof CLASSIC): Promise<void>;
  ensureExchange(exchange: string, type: "direct" | "topic"): Promise<void>;
  /** The function resolves once the broker has the messages on disk. It has a channel of its own. */
  openSender(): (messages: Outgoing[]) => Promise<void>;
  close(): Promise<void>;
}

/** Whether the broker answers the request with that code. Any other failure is thrown. */
export function fails(code: string, request: Promise<unknown>): Promise<boolean> {
  return request.then(
    () => false,
    (error: unknown) => codeOf(error) === code || Promise.reject(error),
  );
}

export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

export async function openLink(address: string, stopped: AbortSignal): Promise<Link> {
  const url = new URL(address);
  if (!url.username) Object.assign(url, { username: "guest", password: "guest" });
  const options = { url: url.href, connectionName: "fieldcast", heartbeat: 15, frameMax: 131_072, noDelay: true };
  const connection = new Connection(options);
  const losing = new AbortController();
  const lose = (cause: unknown): void => {
    losing.abort(cause);
    connection.unsafeDestroy();
  };
  connection.on("error", lose);

  const giveUp = (): void => lose(new Error("The server is stopping."));
  stopped.addEventListener("abort", giveUp);
  let channel: Channel;
  try {
    channel = await connection.acquire();
  } catch (error) {
    lose(error);
    throw losing.signal.reason;
  } finally {
    stopped.removeEventListener("abort", giveUp);
  }
  keepBodiesAsBytes(channel);
  // The connection tells its cause only after it has closed its channels.
  channel.on("close", () => setImmediate(lose, new Error("RabbitMQ closed the channel.")));
  channel.on("basic.cancel", () => lose(new Error("RabbitMQ cancelled the consumer; its queue may be gone.")));

  const senders = new Set<Channel>();
  const aside: Link["aside"] = async (request) => {
    const other = await connection.acquire();
    return request(other).finally(() => other.close());
  };
  async function ensure(declare: (on: Channel, passive: boolean) => Promise<unknown>): Promise<void> {
    if (
      await fails(
        "NOT_FOUND",
        aside((on) => declare(on, true)),
      )
    )
      await aside((on) => declare(on, false));
  }

  return {
    channel,
    lost: losing.signal,
    isFlowing: () => connection.ready,
    aside,
    ensureQueue: (queue, settings) =>
      ensure((on, passive) => on.queueDeclare({ queue, passive, durable: true, arguments: settings })),
    ensureExchange: (exchange, type) =>
      ensure((on, passive) => on.exchangeDeclare({ exchange, type, passive, durable: true })),
    openSender() {
      let own: Channel | undefined;
      return async (messages) => {
        if (!own?.active) {
          const opened = await connection.acquire();
          senders.add(opened.once("close", () => senders.delete(opened)));
          own = opened;
          await own.confirmSelect();
        }
        await Promise.all(messages.map(({ envelope, body }) => own?.basicPublish(envelope, body)));
      };
    },
    async close() {
      const closing = Promise.all([channel, ...senders].map((one) => one.close())).then(() => connection.close());
      await within(CLOSE_WITHIN_MS, closing, () => new Error("late")).catch(() => {});
      lose(new Error("The connection was closed."));
    },
  };
}

/**
 * The library parses a JSON body unless it names an encoding, and has no option against that. Parsing would round long
 * integers and mend broken text unseen, and a dead letter would no longer hold what was sent.
 */
function keepBodiesAsBytes(channel: Channel): void {
  const inner = channel as unknown as { _onHeader(frame: { fields: HeaderFields }): void };
  const onHeader = inner._onHeader.bind(inner);
  inner._onHeader = (frame) => {
    frame.fields.contentEncoding ||= IDENTITY;
    onHeader(frame);
  };
}

/** Leaves out what would make the broker drop, refuse or reroute a copy: its expiry, its user, and lists such as `CC`. */
export function copyOf(delivery: Delivery, queue: string, added: Record<string, string> = {}): Outgoing {
  const { contentType, contentEncoding, messageId, correlationId, appId, type } = delivery;
  const plain = Object.entries(delivery.headers ?? {}).filter(([, value]) =>
    ["string", "number", "boolean"].includes(typeof value),
  );
  const fits = Buffer.byteLength(JSON.stringify(plain)) <= MAX_COPIED_HEADER_BYTES;
  const envelope = {
    ...{ contentType, messageId, correlationId, appId, type, routingKey: queue, durable: true },
    contentEncoding: contentEncoding === IDENTITY ? undefined : contentEncoding,
    headers: { ...Object.fromEntries(fits ? plain : []), ...added },
  };
  return { envelope, body: delivery.body };
}
