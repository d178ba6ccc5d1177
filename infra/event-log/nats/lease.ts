import type { NatsConnection, StreamInfo } from "nats";
import { pause } from "../../process/waiting.js";

/** A follower of NATS stands for election after 4 s of silence at the earliest. Until then a leader has no rival. */
const LEASE_MS = 3000;
const ASK_EVERY_MS = 200;
/** How long a new connection is given to reach the leader. */
const MOVE_MS = 1000;

export interface LeaseOptions {
  connection: NatsConnection;
  /** The stream whose leader is watched. */
  stream: string;
  /** Opens a short-lived connection to each node. */
  connectToEachNode(): Promise<NatsConnection>[];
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
export function holdLease({ connection, stream, connectToEachNode, onChange, onHead }: LeaseOptions): Lease {
  let untilMs = performance.now() + LEASE_MS;
  let [wasHeld, isLooking, isStopped] = [true, false, false];

  function isHeld(): boolean {
    if (wasHeld !== performance.now() < untilMs) {
      wasHeld = !wasHeld;
      onChange(wasHeld);
    }
    return wasHeld;
  }

  const isLost = (): boolean => !isStopped && !isHeld();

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

  /** Asks through every node until one reaches a leader, or this one does. Before an election ends there is no answer. */
  async function findLeaderElsewhere(): Promise<void> {
    const others = connectToEachNode().map((opening) => opening.catch(() => undefined));
    const giveUpAtMs = performance.now() + LEASE_MS;
    let isFound = false;
    const askThrough = async (opening: (typeof others)[number]): Promise<void> => {
      const other = await opening;
      if (other && (await ask(other)).untilMs > performance.now()) isFound = true;
    };
    while (!isFound && isLost() && performance.now() < giveUpAtMs) {
      for (const other of others) askThrough(other).catch(() => {});
      await pause(ASK_EVERY_MS / 2);
    }
    for (const other of others) void other.then((opened) => opened?.close());
    // The leader may be new, and within this node's reach too.
    if (!isFound || (await isHeldWithin(ASK_EVERY_MS)) || isStopped) return;
    await connection.reconnect();
    await isHeldWithin(MOVE_MS);
  }

  async function isHeldWithin(limitMs: number): Promise<boolean> {
    const giveUpAtMs = performance.now() + limitMs;
    while (isLost() && performance.now() < giveUpAtMs) {
      renew().catch(() => {});
      await pause(ASK_EVERY_MS / 4);
    }
    return isHeld();
  }

  const timer = setInterval(() => {
    renew().catch(() => {});
    if (isHeld() || isLooking) return;
    isLooking = true;
    void findLeaderElsewhere()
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
