import { nameOf } from "#domain/maps/mercator.js";
import type { GoogleSettings } from "../../settings.js";
import { askSource, failureOf, type Reply } from "./http.js";
import { type Source, SourceFailure } from "./source.js";

const TILES_A_SESSION = 100;
const EXPIRY_MARGIN_MS = 60_000;
const ABSENT_REASONS = ["notFound", "invalid"];
const QUOTA_REASONS = ["quotaExceeded", "rateLimitExceeded"];

interface Session {
  token: Promise<string>;
  expiresAtMs: number;
  uses: number;
}

interface Answer {
  session?: unknown;
  /** Seconds since 1970, as text. */
  expiry?: unknown;
  error?: { errors?: { reason?: string }[] };
}

/** The satellite tiles of Google's Map Tiles API. */
export function googleSource({ apiKey, url }: GoogleSettings): Source {
  let current: Session | undefined;

  function session(signal: AbortSignal): Session {
    if (!current || current.uses >= TILES_A_SESSION || Date.now() >= current.expiresAtMs) {
      const opening = openSession(signal);
      const opened: Session = { token: opening.then(({ token }) => token), expiresAtMs: Infinity, uses: 0 };
      opening.then(
        ({ expiresAtMs }) => Object.assign(opened, { expiresAtMs }),
        () => Object.assign(opened, { expiresAtMs: 0 }),
      );
      current = opened;
    }
    current.uses += 1;
    return current;
  }

  async function openSession(signal: AbortSignal): Promise<{ token: string; expiresAtMs: number }> {
    const reply = await askSource(`${url}/v1/createSession?${new URLSearchParams({ key: apiKey })}`, {
      signal,
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ mapType: "satellite", language: "en-US", region: "US" }),
    });
    if (reply.status !== 200) throw refusalOf(reply);
    const { session: token, expiry } = answerOf(reply);
    if (typeof token !== "string") throw new SourceFailure("sent no session token");
    return { token, expiresAtMs: (Number(expiry) || Infinity) * 1000 - EXPIRY_MARGIN_MS };
  }

  return {
    name: "google",
    isLocal: false,
    async fetch(address, signal) {
      for (let isRenewed = false; ; isRenewed = true) {
        const used = session(signal);
        const query = new URLSearchParams({ session: await used.token, key: apiKey });
        const reply = await askSource(`${url}/v1/2dtiles/${nameOf(address)}?${query}`, { signal });
        if (reply.status === 200) return reply.body;
        if (reply.status === 404) return undefined;
        const failure = refusalOf(reply);
        if (!failure.isLasting) throw failure;
        // "invalid" may be said of the session as well as of the tile, so only a new session settles it.
        if (isRenewed && ABSENT_REASONS.includes(reasonOf(reply))) return undefined;
        if (isRenewed) throw failure;
        used.expiresAtMs = 0;
      }
    },
  };
}

function answerOf({ body }: Reply): Answer {
  try {
    return JSON.parse(body.toString()) ?? {};
  } catch {
    return {};
  }
}

function reasonOf(reply: Reply): string {
  return answerOf(reply).error?.errors?.[0]?.reason ?? "";
}

function refusalOf(reply: Reply): SourceFailure {
  const { status, retryAfterMs } = reply;
  if (QUOTA_REASONS.includes(reasonOf(reply)))
    return new SourceFailure("says that the quota is used up", { isOfRate: true, retryAfterMs });
  const failure = failureOf(reply);
  if (!failure.isLasting) return failure;
  const advice = "check that GOOGLE_MAPS_API_KEY is valid and may use the Map Tiles API";
  return new SourceFailure(`answered ${status}; ${advice}`, { isLasting: true });
}
