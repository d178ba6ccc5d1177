import type { Api } from "#harness/api.js";
import { pause } from "#infra/process/waiting.js";

const ANSWER_MS = 20_000;
const PAUSE_MS = 200;

export interface Watch {
  /** Gives each time that a gateway was healthy while it refused commands. */
  stop(): Promise<string[]>;
}

/** Asks each gateway for a command and for its health, in turn. One refusal may fall between two checks; two may not. */
export async function watchGreenLight(api: Api, gateways: Api[]): Promise<Watch> {
  const { sessionId } = await api.session();
  const stopping = new AbortController();
  const found: string[] = [];

  async function watch(gateway: Api): Promise<void> {
    const ask = (method: string, path: string, body?: object): Promise<{ status: number; body: unknown } | undefined> =>
      gateway.ask(method, path, { body, signal: AbortSignal.timeout(ANSWER_MS) }).catch(() => undefined);
    for (let [number, wasGreen] = [1, false]; !stopping.signal.aborted; number++) {
      const answer = await ask("POST", `/results?session_id=${sessionId}`, {
        ...{ event_type: "gridsquare.model_prediction", gridsquare_id: "1", prediction_value: 0.9 },
        message_id: `${sessionId}-${new URL(gateway.url).port}-${number}`,
      });
      const isRefused = answer !== undefined && answer.status >= 500;
      if (isRefused && wasGreen) found.push(`a gateway was healthy between refusals: ${JSON.stringify(answer.body)}`);
      wasGreen = isRefused && ((await ask("GET", "/health"))?.body as { status?: string })?.status === "healthy";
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
