import { decodeJwt } from "jose";
import { fetch } from "#infra/http/fetch.js";
import { storable } from "#infra/input/text.js";
import { messageOf } from "#infra/process/errors.js";
import { pause } from "#infra/process/waiting.js";
import type { Vault } from "#infra/secrets/vault.js";
import type { AnnotationService } from "../settings.js";
import { loadTokens, saveTokens, type Tokens } from "./tokens.js";

const REFRESH_BEFORE_MS = 60_000;
const ANSWER_WITHIN_MS = 15_000;
const RETRY_AFTER_MS = [250, 1000, 4000];
const MAX_ANSWER_CHARACTERS = 64 * 1024;

/** Never rejects unless the job was stopped. Says why, if the service did not take it. */
export type Post = (annotation: object, idempotencyKey: string) => Promise<string | undefined>;

class StatusError extends Error {
  readonly status: number;

  constructor(who: string, status: number) {
    super(`${who} answered ${status}`);
    this.status = status;
  }
}

function expiresSoon(token = ""): boolean {
  try {
    return (decodeJwt(token).exp ?? Infinity) * 1000 - Date.now() < REFRESH_BEFORE_MS;
  } catch {
    // A token that is no JWT shows its end only by a 401.
    return false;
  }
}

/** Posts one job's annotations, in order. */
export async function openPoster(
  { url, refreshUrl }: AnnotationService,
  { vault, tokensId, signal }: { vault: Vault; tokensId?: string; signal: AbortSignal },
): Promise<Post> {
  let tokens: Tokens = tokensId ? await loadTokens(vault, tokensId) : {};
  let isFailing = false;

  /** A redirect is not followed, so that a token goes nowhere but to the address that was set. */
  async function send(who: string, to: string, body: string, headers: object): Promise<Response> {
    const response = await fetch(to, {
      method: "POST",
      headers: { "content-type": "application/json", ...headers },
      body,
      redirect: "manual",
      signal: AbortSignal.any([signal, AbortSignal.timeout(ANSWER_WITHIN_MS)]),
    });
    if (response.ok) return response;
    await response.body?.cancel();
    throw new StatusError(who, response.status);
  }

  async function refresh(): Promise<void> {
    const { refreshToken } = tokens;
    const response = await send("The token service", refreshUrl, JSON.stringify({ refreshToken }), {
      "x-refresh-token": refreshToken,
    });
    const answer = await jsonOf(response);
    const token = answer.token ?? answer.accessToken ?? answer.access_token;
    const next = answer.refreshToken ?? answer.refresh_token ?? refreshToken;
    const isToken = (value: unknown): value is string => typeof value === "string" && /^[!-~]+$/.test(value);
    if (!isToken(token) || !isToken(next)) throw new Error("The token service's answer has no token");
    tokens = { token, refreshToken: next };
    if (tokensId) await saveTokens(vault, tokensId, tokens);
  }

  async function deliver(body: string, idempotencyKey: string): Promise<void> {
    const post = async (): Promise<void> => {
      const authorization = tokens.token && { authorization: `Bearer ${tokens.token}` };
      const response = await send("The service", url, body, { "idempotency-key": idempotencyKey, ...authorization });
      await response.body?.cancel();
    };
    if (!tokens.refreshToken) return post();
    // The old token may still be good for a while.
    if (!tokens.token || expiresSoon(tokens.token)) await refresh().catch(() => {});
    await post().catch(async (error: unknown) => {
      if (!(error instanceof StatusError && error.status === 401)) throw error;
      await refresh();
      await post();
    });
  }

  return async (annotation, idempotencyKey) => {
    const body = JSON.stringify(annotation);
    // While the service is away, each annotation gets one try, so that the job keeps its pace.
    const waits = isFailing ? [] : [...RETRY_AFTER_MS];
    for (;;) {
      try {
        await deliver(body, idempotencyKey);
        isFailing = false;
        return undefined;
      } catch (error) {
        signal.throwIfAborted();
        const isFinal = error instanceof StatusError && error.status < 500 && error.status !== 429;
        const waitMs = isFinal ? undefined : waits.shift();
        isFailing = true;
        if (waitMs === undefined) return reasonOf(error);
        await pause(waitMs, signal);
      }
    }
  };
}

/** A parser's error would quote the text, which may be a token. */
async function jsonOf({ body }: Response): Promise<Record<string, unknown>> {
  let text = "";
  for await (const piece of body?.pipeThrough(new TextDecoderStream()) ?? []) {
    text += piece;
    if (text.length > MAX_ANSWER_CHARACTERS) return {};
  }
  try {
    return JSON.parse(text) ?? {};
  } catch {
    return {};
  }
}

function reasonOf(error: unknown): string {
  const code = ((error as Error).cause as NodeJS.ErrnoException | undefined)?.code;
  return `${storable(code ? `The service is unreachable (${code})` : messageOf(error), 200).replace(/\.$/, "")}.`;
}
