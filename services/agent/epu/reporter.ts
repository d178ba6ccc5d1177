import { RequestError, withRetries } from "../../client/errors.js";
import { type NodeTransport, route } from "../../client/node-transport.js";
import { createPictureSender } from "./pictures.js";
import type { Item, Visit } from "./visit.js";

/** Small enough that the server, which also delivers instructions, spends only a few milliseconds on one request. */
export const BATCH_ITEMS = 100;
/** Statuses that refuse a request's contents, not its sender. */
const ITEM_REFUSALS = [400, 409, 413, 422];

/** Counts of items: those that the server stored, and those that it already had as they are. */
export interface Reported {
  recorded: number;
  unchanged: number;
}

export interface ReporterOptions {
  client: NodeTransport;
  agentId: string;
  visit: Visit;
  signal: AbortSignal;
  maxPauseMs?: number;
  /** The reporter adds its counts to these. */
  totals: Reported;
  warn(message: string): void;
}

/** Returns a function that sends what the visit has read, retrying for as long as the server is unreachable. */
export function createReporter(options: ReporterOptions): () => Promise<void> {
  const { client, agentId, visit, signal, maxPauseMs, totals, warn } = options;
  const sendPictures = createPictureSender(options);
  let sentAcquisition = "";

  function post<Answer>(path: string, body: unknown): Promise<Answer> {
    return withRetries(() => client.request<Answer>("POST", path, { body, signal }), {
      signal,
      maxPauseMs,
      onRetry: (error, failures) => failures === 0 && warn(`${error.message} EPU's files wait until it answers.`),
    });
  }

  /** Halves a batch that is refused, so that one bad item costs only itself and what is under it. */
  async function send(batch: Item[], refused: Set<string>): Promise<void> {
    for (const { uuid, parent_uuid } of batch) if (refused.has(parent_uuid)) refused.add(uuid);
    const items = batch.filter(({ uuid }) => !refused.has(uuid));
    const [item] = items;
    if (!item) return;
    try {
      const answer = await post<Reported>(route`/acquisitions/${visit.uuid}/items`, { items });
      totals.recorded += answer.recorded;
      totals.unchanged += answer.unchanged;
    } catch (error) {
      if (!(error instanceof RequestError && ITEM_REFUSALS.includes(error.status ?? 0))) throw error;
      if (items.length > 1) {
        await send(items.splice(0, items.length >> 1), refused);
        return send(items, refused);
      }
      refused.add(item.uuid);
      warn(`The server refused the ${item.kind} ${item.fields.name ?? item.uuid}: ${error.message}`);
    }
  }

  return async () => {
    const acquisition = { ...visit.acquisition(), agent_id: agentId };
    if (JSON.stringify(acquisition) !== sentAcquisition) await post("/acquisitions", acquisition);
    sentAcquisition = JSON.stringify(acquisition);
    const [items, pictures] = [visit.take(), visit.takePictures()];
    const refused = new Set<string>();
    for (let start = 0; start < items.length; start += BATCH_ITEMS)
      await send(items.slice(start, start + BATCH_ITEMS), refused);
    await sendPictures(pictures);
  };
}
