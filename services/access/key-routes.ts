import * as v from "valibot";
import type { Grant } from "#domain/access/keyring.js";
import { ROLES } from "#domain/access/roles.js";
import type { Limits } from "#infra/input/limits.js";
import { idSchema, optional, text, wholeBetween } from "#infra/input/schema.js";
import { formatTime } from "#infra/input/time.js";
import { pageOf } from "#projections/rows.js";
import { allow, READERS } from "../gateway/allow.js";
import { forView } from "../gateway/console/route-kit.js";
import type { App } from "../gateway/context.js";
import { describe } from "../gateway/http/contract.js";
import { body, PAGE, query } from "../gateway/http/input.js";
import { originOf } from "../gateway/http/origin.js";
import type { Keys } from "./keys.js";
import { TOKEN_SECONDS, type Tokens } from "./tokens.js";

const area = "Keys";
const GRANT: Grant = { keyId: "3f9a1c07be52", role: "agent", name: "Krios 1 workstation", agentId: "krios-1" };

function viewOf({ keyId, role, name, agentId, requestsPerMinute }: Grant): object {
  return {
    key_id: keyId,
    role,
    name: name ?? null,
    agent_id: agentId ?? null,
    requests_per_minute: requestsPerMinute ?? null,
  };
}

export function addAccessRoutes(
  app: App,
  { keys, tokens, limits }: { keys: Keys; tokens: Tokens; limits: Limits },
): void {
  const NewKey = v.strictObject({
    role: v.picklist([...ROLES, "ApiAdmin"]),
    name: optional(text(200)),
    agent_id: optional(idSchema(limits)),
    requests_per_minute: optional(wholeBetween(1, 10_000_000)),
  });

  app.post(
    "/keys",
    describe({
      area,
      summary: "Make a key",
      details: "The key is shown only in this answer. A key with the role `agent` needs `agent_id`.",
      request: { role: "agent", name: GRANT.name, agent_id: GRANT.agentId },
      status: 201,
      answer: { ...viewOf(GRANT), key: "fc_3f9a1c07be52_..." },
    }),
    allow(),
    body(NewKey),
    async (c) => {
      const { role, name, agent_id: agentId, requests_per_minute: requestsPerMinute } = c.req.valid("json");
      const grant = { role: role === "ApiAdmin" ? "admin" : role, name, agentId, requestsPerMinute } as const;
      const { keyId, key } = await keys.issue(grant, originOf(c));
      return c.json({ ...viewOf({ keyId, ...grant }), key }, 201, { "cache-control": "no-store" });
    },
  );

  app.get(
    "/keys",
    describe({
      area,
      summary: "List the keys",
      answer: { items: [{ ...viewOf(GRANT), created_at: "2026-03-02T09:00:00.000Z" }], next: null },
    }),
    allow(),
    query(v.object(PAGE)),
    async (c) => {
      const { after = 0, limit } = c.req.valid("query");
      const { items, next } = pageOf(
        (await keys.list()).filter(({ number }) => number > after),
        limit,
        ({ number }) => number,
      );
      return c.json({ items: items.map((key) => ({ ...viewOf(key), created_at: formatTime(key.issuedAtMs) })), next });
    },
  );

  app.delete(
    "/keys/:key_id",
    describe({
      area,
      summary: "Revoke a key",
      details: "Its open streams end, on every gateway.",
      status: 204,
      refusals: { 404: "There is no such key." },
    }),
    allow(),
    async (c) => {
      await keys.revoke(c.req.param("key_id"), originOf(c));
      return c.body(null, 204);
    },
  );

  app.get(
    "/console/identity",
    forView({ summary: "Say who is signed in", answer: { actor: "admin", role: "admin", name: null } }),
    allow(...READERS),
    async (c) => {
      const { actor, role, keyId } = c.get("principal");
      const name = (await keys.list()).find((key) => key.keyId === keyId)?.name ?? null;
      return c.json({ actor, role, name });
    },
  );

  app.post(
    "/tokens",
    describe({
      area,
      summary: "Get a short-lived token for a browser's stream",
      details: "Send it as `?access_token=`. It opens the streams that the key could open, and nothing else.",
      status: 201,
      answer: { access_token: "eyJhbGciOi...", expires_in: TOKEN_SECONDS },
    }),
    allow(...ROLES.filter((role) => role !== "admin")),
    async (c) =>
      c.json({ access_token: await tokens.issue(c.get("principal")), expires_in: TOKEN_SECONDS }, 201, {
        "cache-control": "no-store",
      }),
  );
}
