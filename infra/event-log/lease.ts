import type { NatsConnection, StreamInfo } from "nats";

/** A follower of NATS stands for election after 4 s of silence at the earliest. Until then a leader has no rival. */
const LEASE_MS = 3000;
const ASK_EVERY_MS = 200;

export interface LeaseOptions {
  connection: NatsConnection;
  /** The stream whose leader is watched. */
  stream: string;
  /** Opens a short-lived connection to each node. */
  lookouts(): Promise<NatsConnection>[];
  onChange(isHeld: boolean): void;
  /** The newest sequence that a rightful leader has. */
  onHead(sequence: number): void;
}

export interface Lease {
  isHeld(): boolean;
  stop(): void;
}

/**
 * A leader that is cut off from the other nodes goes on answering reads for ten seconds, with a log that may have moved
 * on. So a process trusts its node only while it leads to a leader that a majority has lately answered. If it does not,
 * and another node does, the process moves.
 */
export function holdLease({ connection, stream, lookouts, onChange, onHead }: LeaseOptions): Lease {
  let untilMs = performance.now() + LEASE_MS;
  let [wasHeld, isLooking, isStopped] = [true, false, false];

  function isHeld(): boolean {
    if (wasHeld !== performance.now() < untilMs) {
      wasHeld = !wasHeld;
      onChange(wasHeld);
    }
    return wasHeld;
  }

  /** Until when the leader that this connection reaches can be trusted. */
  async function ask(through: NatsConnection): Promise<{ untilMs: number; head: number }> {
    const askedAtMs = performance.now();
    const reply = await through.request(`$JS.API.STREAM.INFO.${stream}`, undefined, { timeout: LEASE_MS });
    const info = reply.json<Partial<StreamInfo>>();
    return { untilMs: askedAtMs + leaseLeftMs(info), head: info.state?.last_seq ?? 0 };
  }

  async function renew(): Promise<void> {
    const answer = await ask(connection);
    if (isStopped || answer.untilMs <= performance.now()) return;
    untilMs = Math.max(untilMs, answer.untilMs);
    isHeld();
    onHead(answer.head);
  }

  async function lookElsewhere(): Promise<void> {
    const others = lookouts();
    const findLeader = async (opening: Promise<NatsConnection>): Promise<void> => {
      const other = await opening;
      // Until a new leader is elected, a question gets no answer at all.
      const giveUp = setTimeout(() => void other.close(), 2 * ASK_EVERY_MS);
      const answer = await ask(other).finally(() => {
        clearTimeout(giveUp);
        void other.close();
      });
      if (answer.untilMs <= performance.now()) throw new Error("It has no leader either.");
    };
    await Promise.any(others.map(findLeader));
    // The leader may be new, and within this node's reach too.
    await Promise.race([renew().catch(() => {}), new Promise((resolve) => setTimeout(resolve, ASK_EVERY_MS))]);
    if (!isHeld() && !isStopped) await connection.reconnect();
  }

  const timer = setInterval(() => {
    renew().catch(() => {});
    if (isHeld() || isLooking) return;
    isLooking = true;
    void lookElsewhere()
      .catch(() => {})
      .finally(() => {
        isLooking = false;
      });
  }, ASK_EVERY_MS);

  return {
    isHeld,
    stop() {
      isStopped = true;
      clearInterval(timer);
    },
  };
}

/** How much longer the node that gave this answer is surely the only leader. */
export function leaseLeftMs({ config, cluster }: Partial<StreamInfo>): number {
  if (!config || !cluster?.leader) return 0;
  const followersNeeded = Math.floor(config.num_replicas / 2);
  // `active` is the time in nanoseconds since the follower last answered, and 0 if it never has.
  const silencesMs = (cluster.replicas ?? []).flatMap(({ active }) => (active > 0 ? active / 1e6 : []));
  return followersNeeded === 0
    ? LEASE_MS
    : LEASE_MS - (silencesMs.sort((a, b) => a - b)[followersNeeded - 1] ?? LEASE_MS);
}
