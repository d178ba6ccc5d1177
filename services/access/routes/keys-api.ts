import * as v from "valibot";
import { ROLES } from "#domain/access/roles.js";
import { named, Timestamp, Whole } from "#infra/input/answer-schemas.js";
import type { Limits } from "#infra/input/limits.js";
import { type Infer, idSchema, optional, Time, text, wholeBetween } from "#infra/input/schema.js";
import { consoleSection, READERS, route, section } from "../../gateway/api/route.js";
import { PAGE, paged } from "../../gateway/api/schemas.js";

export const Role = named("Role", v.picklist(ROLES));

export const LogBytesPerDay = wholeBetween(1024, 1e15);

const MAX_SCOPE_IDS = 100;
const scopeIds = (limits: Limits) => optional(v.pipe(v.array(idSchema(limits)), v.maxLength(MAX_SCOPE_IDS)));

const Key = v.object({
  key_id: v.string(),
  role: Role,
  name: v.nullable(v.string()),
  agent_id: v.nullable(v.string()),
  requests_per_minute: v.nullable(Whole),
  log_bytes_per_day: v.nullable(Whole),
  expires_at: v.nullable(Timestamp),
  /** All three are null for a key that is not limited. */
  agent_ids: v.nullable(v.array(v.string())),
  session_ids: v.nullable(v.array(v.string())),
  flight_ids: v.nullable(v.array(v.string())),
  /** The person who got it by single sign-on. */
  user: v.nullable(v.string()),
});
export type Key = Infer<typeof Key>;

const KEY: Key = {
  key_id: "3f9a1c07be52",
  role: "agent",
  name: "Krios 1 workstation",
  agent_id: "krios-1",
  requests_per_minute: null,
  log_bytes_per_day: null,
  ...{ expires_at: null, agent_ids: null, session_ids: null, flight_ids: null, user: null },
};

export const KEYS_API = {
  ...section("Keys", {
    "POST /keys": route(
      {
        summary: "Make a key",
        details:
          "The key is shown only in this answer. A key with the role `agent` needs `agent_id`. " +
          "`log_bytes_per_day` replaces the server's limit on what it adds to the log. With any of `agent_ids`, " +
          "`session_ids` and `flight_ids` it is limited: it sees only those, and gets no SQL and no log.",
        allow: [],
        body: (limits: Limits) =>
          v.strictObject({
            role: v.picklist([...ROLES, "ApiAdmin"]),
            name: optional(text(200)),
            agent_id: optional(idSchema(limits)),
            requests_per_minute: optional(wholeBetween(1, 10_000_000)),
            log_bytes_per_day: optional(LogBytesPerDay),
            expires_at: optional(Time),
            agent_ids: scopeIds(limits),
            session_ids: scopeIds(limits),
            flight_ids: scopeIds(limits),
          }),
        status: 201,
        answer: named("NewKey", v.object({ ...Key.entries, key: v.string() })),
        isSecret: true,
      },
      {
        body: { role: "agent", name: KEY.name, agent_id: KEY.agent_id },
        answer: { ...KEY, key: "fc_3f9a1c07be52_..." },
      },
    ),
    "GET /keys": route(
      {
        summary: "List the keys",
        allow: [],
        query: v.object(PAGE),
        answer: paged(named("Key", v.object({ ...Key.entries, created_at: Timestamp }))),
      },
      { answer: { items: [{ ...KEY, created_at: "2026-03-02T09:00:00.000Z" }], next: null } },
    ),
    "DELETE /keys/:key_id": route({
      summary: "Revoke a key",
      details: "Its open streams end, on every gateway.",
      allow: [],
      status: 204,
      refusals: { 404: "There is no such key." },
    }),
    "POST /tokens": route(
      {
        summary: "Get a short-lived token for a browser's stream",
        details: "Send it as `?access_token=`. It opens the streams that the key could open, and nothing else.",
        allow: ROLES.filter((role) => role !== "admin"),
        takesLimitedKeys: true,
        status: 201,
        answer: v.object({ access_token: v.string(), expires_in: Whole }),
        isSecret: true,
      },
      { answer: { access_token: "eyJhbGciOi...", expires_in: 300 } },
    ),
  }),
  ...consoleSection({
    "GET /console/actors/:actor": route(
      {
        summary: "Say what the key that did something is called",
        allow: READERS,
        takesLimitedKeys: true,
        answer: v.pick(Key, ["name", "role", "agent_id"]),
        refusals: { 404: "No key was ever this actor." },
      },
      { answer: { name: KEY.name, role: KEY.role, agent_id: KEY.agent_id } },
    ),
    "GET /console/identity": route(
      {
        summary: "Say who is signed in",
        allow: READERS,
        takesLimitedKeys: true,
        answer: v.object({
          actor: v.string(),
          ...v.pick(Key, ["role", "name", "expires_at", "agent_ids", "session_ids", "flight_ids"]).entries,
        }),
      },
      {
        answer: {
          actor: "admin",
          role: "admin",
          name: null,
          expires_at: null,
          agent_ids: null,
          session_ids: null,
          flight_ids: null,
        },
      },
    ),
  }),
};
