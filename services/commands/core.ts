import { keyringAggregate } from "#domain/access/keyring.js";
import type { Aggregate, DomainEvent } from "#domain/aggregate.js";
import { agentLogAggregate } from "#domain/microscopes/agent-log.js";
import { agentAggregate } from "#domain/microscopes/assignment.js";
import { acquisitionAggregate } from "#domain/microscopes/intake/acquisition.js";
import { directoryAggregate } from "#domain/microscopes/intake/directory.js";
import { parkingAggregate } from "#domain/microscopes/parking.js";
import { sessionAggregate } from "#domain/microscopes/session.js";
import type { EventStore } from "#infra/event-log/event-store.js";
import { openVault, type Vault } from "#infra/secrets/vault.js";
import type { Logger } from "#infra/telemetry/logger.js";
import type { Metrics } from "#infra/telemetry/metrics.js";
import { createKeys, type Keys } from "../access/keys.js";
import { type Heartbeats, openHeartbeats } from "../microscopes/commands/heartbeats.js";
import { createInstructions, type Instructions } from "../microscopes/commands/instructions.js";
import { createIntake, type Intake } from "../microscopes/commands/intake.js";
import { createResults, type Results } from "../microscopes/commands/results.js";
import { createRouter } from "../microscopes/commands/routing.js";
import { createSessions, type Sessions } from "../microscopes/commands/sessions.js";

export const AGGREGATES: Aggregate<unknown, DomainEvent>[] = [
  keyringAggregate,
  agentAggregate,
  sessionAggregate,
  parkingAggregate,
  acquisitionAggregate,
  directoryAggregate,
  agentLogAggregate,
];

/** The commands that every role is built on. They need only the log. */
export interface Core {
  store: EventStore;
  vault: Vault;
  keys: Keys;
  sessions: Sessions;
  instructions: Instructions;
  intake: Intake;
  results: Results;
  heartbeats: Heartbeats;
  logger: Logger;
  metrics: Metrics;
}

export interface CoreOptions {
  store: EventStore;
  adminKey: string;
  secretKey: string;
  logger: Logger;
  metrics: Metrics;
}

export async function openCore({ store, adminKey, secretKey, logger, metrics }: CoreOptions): Promise<Core> {
  const { entities } = store;
  const vault = await openVault(await store.durableBucket("secrets"), secretKey);
  const sessions = createSessions(entities);
  return {
    store,
    vault,
    sessions,
    keys: createKeys({ entities, vault, adminKey }),
    instructions: createInstructions(store, sessions),
    intake: createIntake(store, sessions),
    results: createResults({ entities, sessions, route: createRouter(store, sessions), metrics }),
    heartbeats: await openHeartbeats(store),
    logger,
    metrics,
  };
}
