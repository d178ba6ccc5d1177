import type { Principal } from "#domain/access/roles.js";
import { Refusal } from "#domain/decision.js";
import { type Env, headerOf, type RequestContext } from "../gateway/context.js";
import { contractOf, type ServedRoute } from "../gateway/http/contract.js";
import { createRateLimit } from "../gateway/rate-limit.js";
import type { Keys } from "./keys.js";
import type { Logins } from "./logins.js";
import type { Oidc } from "./oidc.js";
import type { Tokens } from "./tokens.js";

export function createIdentify({
  keys,
  tokens,
  oidc,
  logins,
}: {
  keys: Keys;
  tokens: Tokens;
  oidc?: Oidc;
  logins: Logins;
}): Env["Variables"]["identify"] {
  const spend = createRateLimit(() => performance.now());

  async function holderOf(key: string): Promise<Principal> {
    const holder = (await keys.holderOf(key)) ?? (await logins.holderOf(key)) ?? (await oidc?.holderOf(key));
    if (holder) return holder;
    throw new Refusal("unauthenticated", "This key is not valid. It may be mistyped, revoked, or for another server.");
  }

  async function principalOf(
    c: RequestContext,
    { frames, takesOutsideToken }: Partial<ServedRoute>,
  ): Promise<Principal> {
    const [key, outside] = [keyOf(c), outsideTokenOf(c)];
    if (key && outside && !takesOutsideToken) {
      return holderOf(outside).catch((error: unknown) =>
        error instanceof Refusal && error.kind !== "unavailable" ? holderOf(key) : Promise.reject(error),
      );
    }
    if (key) return holderOf(key);
    const token = c.req.query("access_token");
    if (token && frames) return tokens.holderOf(token);
    throw new Refusal(
      "unauthenticated",
      token
        ? "An access_token opens only streams; send a key."
        : "A key is needed. Send it as `Authorization: Bearer KEY`.",
    );
  }

  return async (c) => {
    const route: Partial<ServedRoute> = contractOf(c) ?? {};
    const principal = await principalOf(c, route);
    c.set("principal", principal);
    spend(principal, route.requestsPerMinute);
    return principal;
  };
}

export function authorizationOf(c: RequestContext): { scheme: string; value: string } {
  const [scheme = "", value = ""] = headerOf(c, "authorization")?.split(/\s+/) ?? [];
  return { scheme: scheme.toLowerCase(), value };
}

/** Beside an X-API-Key, a bearer token may be the caller's for another service. */
export function outsideTokenOf(c: RequestContext): string | undefined {
  if (!headerOf(c, "x-api-key")) return undefined;
  const { scheme, value } = authorizationOf(c);
  return scheme === "bearer" && value ? value : undefined;
}

export function keyOf(c: RequestContext): string | undefined {
  // A proxy in front may use Basic for itself, so the header that can only be meant for Fieldcast comes first.
  const direct = headerOf(c, "x-api-key");
  if (direct) return direct;
  const { scheme, value } = authorizationOf(c);
  if (scheme !== "basic") return scheme === "bearer" ? value : undefined;
  const pair = Buffer.from(value, "base64").toString();
  return pair.slice(pair.indexOf(":") + 1);
}
