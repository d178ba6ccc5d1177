import type {
  DisconnectReason,
  InstructionDelivered,
  InstructionQueued,
  SessionEvent,
} from "#domain/microscopes/events.js";
import { storedOrderIn } from "#domain/microscopes/steering/payloads.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import { pause } from "#infra/process/waiting.js";
import { MAX_BEHIND_BYTES, type SseClient } from "#infra/sse/client.js";
import { instructionFrame } from "#projections/microscopes/instruction-frame.js";
import type { MicroscopeMetrics } from "../metrics.js";

const RETRY_MS = 100;

const DISCONNECT_MESSAGES: Readonly<Record<DisconnectReason, string>> = {
  superseded: "A newer connection has taken over this session.",
  session_closed: "The session is closed.",
  silent: "The agent's heartbeats stopped.",
  gateway_lost: "This gateway lost touch with the others; connect again.",
  dropped: "The connection was taken for lost; connect again.",
};

export interface ConnectionSources {
  creationOf(instructionId: string): Promise<RecordedEvent<InstructionQueued>>;
  metrics: MicroscopeMetrics;
}

/** Turns a session's events into the frames of one connection. Frames wait until the response is open. */
export class AgentConnection {
  readonly id: string;
  /** Whether the log says that it has ended. */
  hasEnded = false;
  #sources: ConnectionSources;
  #client?: SseClient;
  #pending: ((client: SseClient) => void)[] = [];
  #unacknowledged?: RecordedEvent<InstructionDelivered>;

  constructor(id: string, sources: ConnectionSources) {
    this.id = id;
    this.#sources = sources;
  }

  attach(client: SseClient): void {
    this.#client = client;
    for (const step of this.#pending.splice(0)) step(client);
  }

  send(frame: string): void {
    this.#withClient((client) => {
      if (client.unsentBytes <= MAX_BEHIND_BYTES) {
        client.send(frame);
      } else {
        this.#sources.metrics.slowReaders.inc();
        client.drop();
      }
    });
  }

  handleCommit(events: RecordedEvent<SessionEvent>[]): void {
    const before = this.#unacknowledged;
    let disconnectReason: DisconnectReason | undefined;
    for (const event of events) {
      const { body } = event;
      if (body.type === "InstructionDelivered" && body.connectionId === this.id) {
        this.#unacknowledged = event as RecordedEvent<InstructionDelivered>;
      } else if (body.type === "AgentDisconnected" && body.connectionId === this.id) {
        disconnectReason = body.reason;
      } else if (
        "instructionId" in body &&
        body.instructionId === this.#unacknowledged?.body.instructionId &&
        body.type !== "AttemptTimedOut"
      ) {
        if ("report" in body && this.#unacknowledged)
          this.#sources.metrics.acknowledgementSeconds.observe(secondsSince(this.#unacknowledged));
        this.#unacknowledged = undefined;
      }
    }
    if (this.#unacknowledged && this.#unacknowledged !== before) this.#deliver(this.#unacknowledged, events);
    if (disconnectReason) this.#end(disconnectReason);
  }

  #end(reason: DisconnectReason): void {
    this.hasEnded = true;
    this.#withClient((client) => client.fail(reason, DISCONNECT_MESSAGES[reason]));
  }

  #deliver(delivered: RecordedEvent<InstructionDelivered>, commit: RecordedEvent<SessionEvent>[]): void {
    const { instructionId } = delivered.body;
    const queued = commit.find(
      ({ body }) =>
        body.type === "InstructionQueued" &&
        body.instructionId === instructionId &&
        !storedOrderIn(body.payload, body.decisionId),
    );
    if (queued) this.#sendInstruction(queued as RecordedEvent<InstructionQueued>, delivered);
    else this.#withClient((client) => void this.#fetchAndSend(delivered, client));
  }

  async #fetchAndSend(delivered: RecordedEvent<InstructionDelivered>, client: SseClient): Promise<void> {
    while (this.#unacknowledged === delivered && !client.isClosed) {
      const queued = await this.#sources.creationOf(delivered.body.instructionId).catch(() => pause(RETRY_MS));
      // An instruction that has finished meanwhile must not be sent.
      if (queued && this.#unacknowledged === delivered) return this.#sendInstruction(queued, delivered);
    }
  }

  #sendInstruction(queued: RecordedEvent<InstructionQueued>, delivered: RecordedEvent<InstructionDelivered>): void {
    this.send(instructionFrame(queued, delivered));
    if (delivered.body.attempt === 1) this.#sources.metrics.deliverySeconds.observe(secondsSince(queued));
  }

  #withClient(step: (client: SseClient) => void): void {
    if (this.#client) step(this.#client);
    else this.#pending.push(step);
  }
}

function secondsSince({ stamp }: RecordedEvent): number {
  return Math.max(0, Date.now() - stamp.timeMs) / 1000;
}
