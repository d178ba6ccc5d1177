import { randomBytes } from "node:crypto";
import { MAX_RESOURCES } from "#domain/fleet/device.js";
import { DEVICE_ROUTES } from "#domain/fleet/wire.js";
import { type Backoff, backoffMs, retry } from "#infra/process/retry.js";
import { linkedController } from "#infra/process/signals.js";
import { pause } from "#infra/process/waiting.js";
import type { LoginAnswer } from "../access/routes/users-api.js";
import { REQUEST_BACKOFF, RequestError } from "../client/errors.js";
import { createTransport } from "../client/node-transport.js";
import type { Report, UpdateRequest } from "../fleet/routes/device-protocol-schemas.js";
import type { Ledger } from "./ledger.js";
import { judge, type Verdict } from "./offer.js";
import type { Identity } from "./security/identity.js";
import type { LoaderSettings } from "./settings.js";

/** Several times the longest true answer. Whoever is on the link must not be able to fill the memory. */
const MAX_ANSWER_BYTES = 4 * 2 ** 20;
const TRIES = 3;
const STREAM_BACKOFF: Backoff = { firstMs: 400, maxMs: 60_000, jitter: true };
/** A stream that ends sooner counts as a failure, so that one which is cut at once is not reopened in a rush. */
const STEADY_STREAM_MS = 30_000;

/** The device's side of the conversation with its server. */
export interface Link {
  /** The header for a URL: the token for the server's own origin, and nothing for any other. */
  authorizationFor(url: URL): { authorization?: string };
  isLoggedIn(): boolean;
  ask(versions: Record<string, string>): Promise<Verdict[]>;
  report(report: Report): Promise<void>;
  /** Calls back whenever the stream opens, and with a resource's name when it tells of a release. Ends when stopped. */
  listen(onNews: (resourceName?: string) => void): Promise<void>;
  close(): void;
}

export function openLink(identity: Identity, settings: LoaderSettings, ledger: Ledger, stopped: AbortSignal): Link {
  const { email, password, signingKey } = identity;
  const { devStage, architecture } = settings;
  const place = { dev_stage: devStage, architecture };
  const client = createTransport({ url: identity.server, maxAnswerBytes: MAX_ANSWER_BYTES });
  const closing = linkedController(stopped);
  const { signal } = closing;
  let token: string | undefined;
  let loggingIn: Promise<void> | undefined;

  async function logIn(): Promise<void> {
    try {
      const body = { email, password };
      const answer = await client.request<LoginAnswer | undefined>("POST", DEVICE_ROUTES.login, { body, signal });
      if (typeof answer?.token !== "string") throw new RequestError(`${client.url} gave no token for the login.`);
      token = answer.token;
    } catch (error) {
      if (!(error instanceof RequestError) || error.status !== 401) throw error;
      throw new RequestError(`The server refuses the login of ${email}: ${error.message}`, 401);
    } finally {
      loggingIn = undefined;
    }
  }

  async function authorized<Answer>(send: (headers: Record<string, string>) => Promise<Answer>): Promise<Answer> {
    const held = token;
    if (held !== undefined) {
      try {
        return await send({ authorization: `Bearer ${held}` });
      } catch (error) {
        if (!(error instanceof RequestError) || error.status !== 401) throw error;
        if (token === held) token = undefined;
      }
    }
    if (token === undefined) {
      loggingIn ??= logIn();
      await loggingIn;
    }
    return send({ authorization: `Bearer ${token}` });
  }

  /** A kept connection may have died unseen, so a request that gets no answer is sent again. */
  function post(path: string, body: object): Promise<unknown> {
    return retry(() => authorized((headers) => client.request("POST", path, { body, headers, signal })), {
      backoff: REQUEST_BACKOFF,
      signal,
      shouldRetry: (error, failures) =>
        error instanceof RequestError && error.isTransient && error.status !== 429 && failures + 1 < TRIES,
    });
  }

  return {
    authorizationFor: (url) =>
      token && url.origin === new URL(client.url).origin ? { authorization: `Bearer ${token}` } : {},

    isLoggedIn: () => token !== undefined,

    async ask(versions) {
      const nonce = randomBytes(18).toString("base64url");
      const current_versions = Object.fromEntries(Object.entries(versions).slice(0, MAX_RESOURCES));
      const answer = await post(DEVICE_ROUTES.getUpdate, { ...place, current_versions, nonce } satisfies UpdateRequest);
      if (!Array.isArray(answer)) throw new RequestError(`${client.url} did not answer with a list of updates.`);
      const { counters } = ledger.state;
      const expected = { serverUrl: client.url, signingKey, devStage, architecture, nonce, counters };
      return answer
        .slice(0, MAX_RESOURCES)
        .map((update) => judge(update, { ...expected, nowMs: Date.now() }))
        .filter(({ name }, index, all) => all.findIndex((other) => other.name === name) === index);
    },

    async report(report) {
      await post(DEVICE_ROUTES.report, report);
    },

    async listen(onNews) {
      const path = `${DEVICE_ROUTES.stream}?${new URLSearchParams(place)}`;
      for (let failures = 0; !signal.aborted; failures++) {
        const startMs = performance.now();
        const isRefused = await authorized((headers) =>
          client.stream(path, {
            headers,
            signal,
            onOpen: () => onNews(),
            onFrame: ({ event, data }) => (event === "release" ? onNews(JSON.parse(data).resource_name) : undefined),
          }),
        ).then(
          () => false,
          (error: unknown) => error instanceof RequestError && !error.isTransient,
        );
        if (performance.now() - startMs > STEADY_STREAM_MS) failures = 0;
        await pause(isRefused ? settings.intervalMs : backoffMs(STREAM_BACKOFF, failures), signal);
      }
    },

    close() {
      closing.abort();
      client.close();
    },
  };
}
