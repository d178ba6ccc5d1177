import type { Api } from "#harness/api.js";
import { pause } from "#infra/process/waiting.js";

const ANSWER_MS = 20_000;
const PAUSE_MS = 200;

export interface Watch {
  /** Gives each time that a gateway was healthy while it refused commands. */
  stop(): Promise<string[]>;
}

/**
 * Asks each gateway for a command and for its health, in turn. One outage may end and another begin around a check, as
 * when a damaged node is made to lead just after an election. So it counts if the cause is the same, or it is green again.
 */
export async function watchGreenLight(api: Api, gateways: Api[]): Promise<Watch> {
  const { sessionId } = await api.session();
  const stopping = new AbortController();
  const found: string[] = [];

  async function watch(gateway: Api): Promise<void> {
    const ask = (method: string, path: string, body?: object): Promise<{ status: number; body: unknown } | undefined> =>
      gateway.ask(method, path, { body, signal: AbortSignal.timeout(ANSWER_MS) }).catch(() => undefined);
    let refusedBeforeGreen: string | undefined;
    for (let number = 1; !stopping.signal.aborted; number++) {
      const answer = await ask("POST", `/results?session_id=${sessionId}`, {
        ...{ event_type: "gridsquare.model_prediction", gridsquare_id: "1", prediction_value: 0.9 },
        message_id: `${sessionId}-${new URL(gateway.url).port}-${number}`,
      });
      const refusal = answer && answer.status >= 500 ? JSON.stringify(answer.body) : undefined;
      const isGreen = refusal && ((await ask("GET", "/health"))?.body as { status?: string })?.status === "healthy";
      if (refusedBeforeGreen && (refusal === refusedBeforeGreen || isGreen))
        found.push(`a gateway was healthy between refusals: ${refusal}`);
      refusedBeforeGreen = isGreen ? refusal : undefined;
      await pause(PAUSE_MS, stopping.signal);
    }
  }

  const watching = Promise.all(gateways.map(watch));
  return {
    async stop() {
      stopping.abort();
      await watching;
      return found;
    },
  };
}
