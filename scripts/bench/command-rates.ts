// What the two benchmarks of commands share: the load, and the baseline.
import { StorageType } from "nats";
import { temporaryFolder } from "#harness/testing.js";
import { startNats } from "#infra/embedded/nats.js";
import { STREAM } from "#infra/event-log/log/store.js";
import { type Broker, connectBroker } from "#infra/event-log/nats/broker.js";
import type { Logger } from "#infra/telemetry/logger.js";
import { type Figure, timedMs } from "./figures.js";
import { keepSending } from "./lean-http.js";
import { mediansInTurn } from "./turns.js";

export const SESSIONS = 1000;
export const AT_ONCE = 64;
export const SENDERS = Array.from({ length: AT_ONCE });
/** V8 is still compiling the command path for about this many, and takes a core for that. */
export const WARM_UP_COMMANDS = 15_000;
export const MOVE = {
  instructionType: "microscope.control.move_stage",
  payload: { stage_position: { x: 12.5, y: -3, z: 0 } },
};
const ROUNDS = 5;
const ROUND_MS = 2000;

export interface Load {
  name: string;
  atLeast?: number;
  /** How many subjects the baseline spreads its publishes over. */
  entities: number;
}

export interface Baseline {
  /**
   * Takes turns with the sides, which give rates by name; the target is for the first. The last commit at `log` must be
   * that of one such command, for its bytes.
   */
  compare(load: Load, log: Broker, sides: Record<string, () => Promise<number>>): Promise<Figure[]>;
  stop(): Promise<void>;
}

export async function ratePerSecond<Sender>(
  senders: Sender[],
  send: (sender: Sender, turn: number) => Promise<unknown>,
  settled?: () => Promise<void>,
): Promise<number> {
  let turn = 0;
  const tookMs = await timedMs(() => keepSending(senders, ROUND_MS, (one) => send(one, turn++)).then(settled));
  return (turn / tookMs) * 1000;
}

/** Publishes to a NATS of their own, with no expected sequence and no consumer, but the same fsync and as many in flight. */
export async function startBaseline(logger: Logger): Promise<Baseline> {
  const nats = await startNats({ folder: temporaryFolder(), logger });
  const bare = await connectBroker(nats.url, logger);
  await bare.admin.streams.add({ name: "BARE", subjects: ["bare.>"], storage: StorageType.File });
  return {
    async compare({ name, atLeast, entities }, log, sides) {
      const { data } = await log.admin.streams.getMessage(STREAM, { last_by_subj: "events.>" });
      const [publishes = 0, ...rates] = await mediansInTurn(ROUNDS, [
        () => ratePerSecond(SENDERS, (_, turn) => bare.jetstream.publish(`bare.${turn % entities}`, data)),
        ...Object.values(sides),
      ]);
      return [
        { name: `${name}: bare publishes of ${data.length} bytes`, value: publishes, unit: "/s" },
        ...Object.keys(sides).flatMap((side, index): Figure[] => {
          const rate = rates[index] ?? 0;
          return [
            { name: `  ${side}`, value: rate, unit: "/s" },
            { name: "    against the bare ones", value: rate / publishes, unit: "x", ...(index === 0 && { atLeast }) },
          ];
        }),
      ];
    },
    stop: () => bare.close().then(nats.stop),
  };
}
