import type { Grant } from "#domain/access/keyring.js";
import { Refusal } from "#domain/decision.js";
import { formatTime } from "#infra/input/time.js";
import { pageOf } from "#projections/rows.js";
import { routes } from "../../gateway/api/handlers.js";
import type { Routes } from "../../gateway/context.js";
import { originOf } from "../../gateway/http/origin.js";
import type { Keys } from "../keys.js";
import { TOKEN_SECONDS, type Tokens } from "../tokens.js";
import { KEYS_API, type Key } from "./keys-api.js";

function limitsOf({
  expiresAtMs,
  scope,
}: Partial<Grant>): Pick<Key, "expires_at" | `${"agent" | "session" | "flight"}_ids`> {
  return {
    expires_at: expiresAtMs === undefined ? null : formatTime(expiresAtMs),
    agent_ids: scope ? [...scope.agentIds] : null,
    session_ids: scope ? [...scope.sessionIds] : null,
    flight_ids: scope ? [...scope.flightIds] : null,
  };
}

function viewOf(grant: Grant): Key {
  const { keyId, role, name, agentId, requestsPerMinute, logBytesPerDay, user } = grant;
  return {
    key_id: keyId,
    role,
    name: name ?? null,
    agent_id: agentId ?? null,
    requests_per_minute: requestsPerMinute ?? null,
    log_bytes_per_day: logBytesPerDay ?? null,
    ...limitsOf(grant),
    user: user ?? null,
  };
}

export function keyRoutes(keys: Keys, tokens: Tokens): Routes {
  return routes(KEYS_API, {
    async "POST /keys"({ body, c }) {
      const { role, name, agent_id: agentId, requests_per_minute: requestsPerMinute, log_bytes_per_day } = body;
      const { agent_ids: agentIds, session_ids: sessionIds, flight_ids: flightIds, expires_at } = body;
      const grant = {
        role: role === "ApiAdmin" ? "admin" : role,
        name,
        agentId,
        requestsPerMinute,
        logBytesPerDay: log_bytes_per_day,
        expiresAtMs: expires_at === undefined ? undefined : Date.parse(expires_at),
        // An empty list limits too: a script that found no session for a visitor must not make a key for all.
        scope: (agentIds ?? sessionIds ?? flightIds) && {
          agentIds: agentIds ?? [],
          sessionIds: sessionIds ?? [],
          flightIds: flightIds ?? [],
        },
      } as const;
      const { keyId, key } = await keys.issue(grant, originOf(c));
      return { ...viewOf({ keyId, ...grant }), key };
    },

    async "GET /keys"({ query: { after = 0, limit } }) {
      const later = (await keys.list()).filter(({ number }) => number > after);
      const { items, next } = pageOf(later, limit, ({ number }) => number);
      return { items: items.map((key) => ({ ...viewOf(key), created_at: formatTime(key.issuedAtMs) })), next };
    },

    "DELETE /keys/:key_id": ({ params, c }) => keys.revoke(params.key_id, originOf(c)),

    async "POST /tokens"({ c }) {
      return { access_token: await tokens.issue(c.get("principal")), expires_in: TOKEN_SECONDS };
    },

    async "GET /console/actors/:actor"({ params: { actor } }) {
      const key = (await keys.names()).get(actor);
      if (!key) throw new Refusal("not_found", `No key was ever ${actor}.`);
      return { name: key.name ?? null, role: key.role, agent_id: key.agentId ?? null };
    },

    async "GET /console/identity"({ c }) {
      const { actor, role, keyId } = c.get("principal");
      const grant = (await keys.list()).find((key) => key.keyId === keyId);
      return { actor, role, name: grant?.name ?? null, ...limitsOf(grant ?? {}) };
    },
  });
}
