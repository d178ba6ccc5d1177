import { type PubAck, StorageType } from "nats";
import { startNats } from "#infra/embedded/nats.js";
import { connectBroker } from "#infra/event-log/nats/broker.js";
import { createLogger } from "#infra/telemetry/logger.js";

export interface BareLog {
  publish(entity: string, bytes: Uint8Array): Promise<PubAck>;
  stop(): Promise<void>;
}

/** A stream on a NATS of its own, with no expected sequence and no consumer, but the same fsync. */
export async function startBareLog(folder: string): Promise<BareLog> {
  const logger = await createLogger("error");
  const nats = await startNats({ folder, logger });
  const { admin, jetstream, close } = await connectBroker(nats.url, logger);
  await admin.streams.add({ name: "BARE", subjects: ["bare.>"], storage: StorageType.File });
  return {
    publish: (entity, bytes) => jetstream.publish(`bare.${entity}`, bytes),
    stop: () => close().then(nats.stop),
  };
}
