import { type AsyncMessage, type Channel, Connection, type HeaderFields } from "rabbitmq-client";
import { within } from "#infra/process/waiting.js";

const CLOSE_WITHIN_MS = 2000;
const MAX_COPIED_HEADER_BYTES = 32 * 1024;
/** Says that the bytes are as they are. */
const IDENTITY = "identity";

export type Delivery = HeaderFields & Pick<AsyncMessage, "deliveryTag" | "redelivered"> & { body: Buffer };

/** One connection to the broker, which is never reopened: a delivery tag means nothing on another. */
export interface Link {
  /** Publishes with confirms, and delivers bodies as bytes. */
  channel: Channel;
  /** Aborts, with the cause, when the connection or the channel ends. */
  lost: AbortSignal;
  /** False while the broker blocks publishers. */
  isFlowing(): boolean;
  /** One that exists is left as it is, whatever its arguments. */
  ensureQueue(queue: string): Promise<void>;
  ensureExchange(exchange: string, type: "direct" | "topic"): Promise<void>;
  /** Resolves once the broker has the copies on disk. */
  copyTo(queue: string, copies: { delivery: Delivery; headers: Record<string, string> }[]): Promise<void>;
  close(): Promise<void>;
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
    await channel.confirmSelect();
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

  /** Asking for what is not there costs the channel, so the question has its own. */
  async function ensure(declare: (on: Channel, passive: boolean) => Promise<unknown>): Promise<void> {
    const probe = await connection.acquire();
    try {
      await declare(probe, true);
    } catch (error) {
      if (codeOf(error) !== "NOT_FOUND") throw error;
      await declare(channel, false);
    } finally {
      await probe.close();
    }
  }
  const ensureQueue: Link["ensureQueue"] = (queue) =>
    ensure((on, passive) => on.queueDeclare({ queue, passive, durable: true }));

  return {
    channel,
    lost: losing.signal,
    isFlowing: () => connection.ready,
    ensureQueue,
    ensureExchange: (exchange, type) =>
      ensure((on, passive) => on.exchangeDeclare({ exchange, type, passive, durable: true })),
    async copyTo(queue, copies) {
      if (copies.length === 0) return;
      // The broker also confirms a message for a queue that someone has deleted.
      await ensureQueue(queue);
      await Promise.all(
        copies.map(({ delivery, headers }) =>
          channel.basicPublish({ ...propertiesOf(delivery, headers), routingKey: queue, durable: true }, delivery.body),
        ),
      );
    },
    async close() {
      const closing = channel.close().then(() => connection.close());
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
function propertiesOf(delivery: Delivery, added: Record<string, string>): HeaderFields {
  const { contentType, contentEncoding, messageId, correlationId, appId, type } = delivery;
  const plain = Object.entries(delivery.headers ?? {}).filter(([, value]) =>
    ["string", "number", "boolean"].includes(typeof value),
  );
  const fits = Buffer.byteLength(JSON.stringify(plain)) <= MAX_COPIED_HEADER_BYTES;
  return {
    ...{ contentType, messageId, correlationId, appId, type },
    contentEncoding: contentEncoding === IDENTITY ? undefined : contentEncoding,
    headers: { ...Object.fromEntries(fits ? plain : []), ...added },
  };
}
