import { createInbox, JsHeaders, type Msg, nanos } from "nats";
import { Wakeup } from "../../process/waiting.js";
import { repeat, type Worker } from "../../process/worker.js";
import type { Logger } from "../../telemetry/logger.js";
import type { Broker } from "../nats/broker.js";
import type { StoredMessage } from "./commit.js";
import { deliveryOf, readerConfig } from "./pages.js";
import { STREAM, type Store } from "./store.js";

/** On a cluster the consumer's node may go while the connection stays. A single NATS seldom loses it unseen. */
const HEARTBEAT_MS = { cluster: 1000, single: 3000 };
const FETCHES_AT_ONCE = 16;

export interface Receiver {
  /** The last sequence that the receiver has. A new consumer starts after it. */
  position(): number;
  /** What a new consumer must wait for, if anything. */
  gate(): Promise<void> | undefined;
  /**
   * Called in order, but perhaps with a message that the receiver already has. False if it doubts the
   * message, which must then go to `confirm` before any later one is given.
   */
  receive(message: StoredMessage): boolean;
  confirm(message: StoredMessage): Promise<void>;
}

/** The process's one ordered consumer. On any doubt (a gap, silence, a reconnection, damage) it is replaced by a new one. */
export function consumeLive(broker: Broker, logger: Logger, receiver: Receiver): Worker {
  const { position, gate, receive, confirm } = receiver;
  const { admin, connection } = broker;
  const heartbeatMs = HEARTBEAT_MS[broker.isCluster ? "cluster" : "single"];
  const silenceMs = heartbeatMs + 2000;
  return repeat({ what: "follow the event log", pauseMs: 10, logger }, async (stopped) => {
    await gate();
    let delivered = 0;
    let intact = true;
    let heardAtMs = 0;
    let doubted: StoredMessage | undefined;
    const take = (message: Msg): void => {
      heardAtMs = performance.now();
      // A commit's headers are of no use here, and are decoded only when they are asked for.
      if (message.data.length === 0 && message.headers?.code === 100) {
        intact &&= answerControl(message, delivered, broker);
        return;
      }
      const info = message.reply ? deliveryOf(message.reply) : undefined;
      intact &&= info?.deliverySequence === ++delivered;
      if (!info || !intact) return;
      const stored = { sequence: info.sequence, subject: message.subject, bytes: message.data };
      intact = receive(stored);
      if (!intact) doubted = stored;
    };

    const inbox = createInbox();
    const doubt = new Wakeup();
    const subscription = connection.subscribe(inbox, {
      callback(error, message) {
        if (!error) take(message);
        if (!intact) doubt.notify();
      },
    });
    const stopListening = broker.onOutage(() => doubt.notify());
    // The name is fixed, so that a retried request cannot leave two consumers on one inbox.
    const config = {
      ...readerConfig(position()),
      deliver_subject: inbox,
      flow_control: true,
      idle_heartbeat: nanos(heartbeatMs),
    };
    try {
      const { name } = await broker.call(() => admin.consumers.add(STREAM, config));
      const { outages } = broker;
      heardAtMs = performance.now();
      while (intact && !stopped.aborted && broker.outages === outages && performance.now() - heardAtMs < silenceMs) {
        await doubt.wait(stopped, heardAtMs + silenceMs - performance.now());
      }
      admin.consumers.delete(STREAM, name).catch(() => {});
    } finally {
      stopListening();
      subscription.unsubscribe();
    }
    if (doubted) await confirm(doubted);
  });
}

/**
 * A cluster may put the consumer on a node that is behind, and makes no new one while it has no meta leader.
 * Call the returned function with the head now and then: it fetches what has not arrived by the next call.
 */
export function createBackfill(
  store: Pick<Store, "at">,
  { position, receive, confirm }: Receiver,
): (head: number) => void {
  let [newest, isFetching] = [0, false];
  async function fetchMissing(): Promise<void> {
    while (position() < newest) {
      const after = position();
      const wanted = Array.from({ length: Math.min(newest - after, FETCHES_AT_ONCE) }, (_, index) => after + index + 1);
      for (const message of await Promise.all(wanted.map(store.at))) {
        if (!message) return;
        if (!receive(message)) await confirm(message);
      }
    }
  }
  return (head) => {
    const isLate = position() < newest;
    newest = Math.max(newest, head);
    if (!isLate || isFetching) return;
    isFetching = true;
    void fetchMissing()
      .catch(() => {})
      .finally(() => {
        isFetching = false;
      });
  };
}

/** Answers flow control. False if a heartbeat shows that the server sent more than arrived. */
function answerControl(message: Msg, delivered: number, { connection }: Broker): boolean {
  const reply = message.reply || message.headers?.get(JsHeaders.ConsumerStalledHdr);
  if (reply) connection.publish(reply);
  const sent = message.headers?.get(JsHeaders.LastConsumerSeqHdr);
  return !sent || Number(sent) === delivered;
}
