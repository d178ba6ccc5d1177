import type { Standing } from "#domain/microscopes/acknowledgements.js";
import { ForeignAnswer, RequestError, withRetries } from "../client/errors.js";
import { type NodeTransport, route } from "../client/node-transport.js";
import { URGENT_BACKOFF } from "./connection.js";
import type { AgentEvent } from "./events.js";
import type { Entry, Journal } from "./journal.js";

/** A key can be replaced, so an outcome that was refused for its key is kept for the next run. */
const KEY_REFUSALS = [401, 403];
/** What Fieldcast answers to an acknowledgement that it will never take. Any other status comes from a proxy on the way. */
const REFUSALS = [...KEY_REFUSALS, 404, 409, 413, 422];
/** More than a restart of the server causes. */
const WARN_AFTER_FAILURES = 20;

/** How far an instruction had come when the server was told `received`. */
export type Receipt = Standing | "refused";

type Answer = { previously?: Standing } | undefined;

export interface OutboxOptions {
  agentId: string;
  client: NodeTransport;
  journal: Journal;
  maxPauseMs?: number;
  /** Ends the retries. Outcomes that are left stay in the journal. */
  signal: AbortSignal;
  onReceipt(id: string, receipt: Receipt): void;
  tell(event: AgentEvent): void;
  fail(error: unknown): void;
}

/** Sends acknowledgements one at a time and in order, until the server has them. */
export interface Outbox {
  /** Sends the entry's outcome if it has one now, and otherwise `received`. */
  acknowledge(entry: Entry): void;
  emptied(): Promise<void>;
}

export function createOutbox(options: OutboxOptions): Outbox {
  const { agentId, client, journal, maxPauseMs, signal, onReceipt, tell, fail } = options;
  let last = Promise.resolve();

  async function send({ id, sessionId, outcome, instruction }: Entry): Promise<void> {
    const path = route`/agent/${agentId}/session/${sessionId}/instructions/${id}/ack`;
    const body = outcome ?? { status: "received", journal_id: journal.id };
    const post = (): Promise<Answer> =>
      client.request<Answer>("POST", path, { body, signal }).catch((error: unknown) => {
        throw error instanceof ForeignAnswer || (error instanceof RequestError && !REFUSALS.includes(error.status ?? 0))
          ? new RequestError(error.message)
          : error;
      });
    try {
      const onRetry = ({ message }: RequestError, failures: number): void => {
        if (failures === WARN_AFTER_FAILURES)
          tell({ type: "warning", message: `The acknowledgement of ${id} is not getting through. ${message}` });
      };
      const answer = await withRetries(post, { signal, maxPauseMs, backoff: URGENT_BACKOFF, onRetry });
      if (outcome) tell({ type: "reported", instruction, outcome });
      // An older server does not say, so an earlier run may have begun it.
      else onReceipt(id, answer?.previously ?? "received");
    } catch (error) {
      if (signal.aborted) return;
      if (!(error instanceof RequestError)) throw error;
      tell({ type: "warning", message: `The server refused the acknowledgement of ${id}: ${error.message}` });
      if (KEY_REFUSALS.includes(error.status ?? 0)) return;
      if (!outcome) onReceipt(id, "refused");
    }
    if (outcome && journal.entries.has(id)) journal.update(id, { reported: true });
  }

  return {
    acknowledge(entry) {
      const asItIsNow = { ...entry };
      last = last.then(() => send(asItIsNow)).catch(fail);
    },
    emptied: () => last,
  };
}
