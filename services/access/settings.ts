import * as v from "valibot";
import { ROLES } from "#domain/access/roles.js";
import { parseJson } from "#infra/input/json.js";
import type { Limits } from "#infra/input/limits.js";
import { AnyObject, check, idSchema, optional, wholeBetween } from "#infra/input/schema.js";
import { asUsage, UsageError } from "#infra/settings/usage-error.js";
import { listOf, type ReadSetting, urlsWith, whole } from "#infra/settings/values.js";
import type { OidcSettings } from "./oidc.js";

const CLIENTS = "FIELDCAST_OIDC_CLIENTS";

const Issuer = v.pipe(
  urlsWith(["https:", "http:"], "https://login.example.org/realms/facility"),
  v.check((text) => !/^[^/]*\/\/[^/]*@|[?#]/.test(text), "must have no user, query or fragment"),
);

export interface AccessSettings {
  loginSeconds: number;
  /** How many proxies of one's own stand before the gateway, each adding to X-Forwarded-For. */
  proxyHops: number;
  oidc?: OidcSettings;
}

export function readAccessSettings(read: ReadSetting, limits: Limits): AccessSettings {
  return {
    loginSeconds: read("FIELDCAST_LOGIN_SECONDS", whole(1, 365 * 86_400)) ?? 12 * 3600,
    proxyHops: read("FIELDCAST_PROXY_HOPS", whole(0, 10)) ?? 0,
    oidc: readOidcSettings(read, limits),
  };
}

function readOidcSettings(read: ReadSetting, limits: Limits): OidcSettings | undefined {
  const issuer = read("FIELDCAST_OIDC_ISSUER", Issuer);
  const clients = read(CLIENTS, v.string());
  if (!issuer && clients) throw new UsageError(`${CLIENTS} needs FIELDCAST_OIDC_ISSUER.`);
  if (!issuer) return undefined;
  return {
    issuer,
    audiences: read("FIELDCAST_OIDC_AUDIENCE", listOf(v.string())),
    clients: asUsage(() => clientsOf(clients ?? "{}", limits)),
    refreshMs: 1000 * (read("FIELDCAST_OIDC_REFRESH_SECONDS", whole(1, 86_400)) ?? 300),
  };
}

function clientsOf(text: string, limits: Limits): OidcSettings["clients"] {
  const Id = idSchema(limits);
  const Grant = v.pipe(
    v.strictObject({
      role: v.picklist([...ROLES, "ApiAdmin"]),
      agent_ids: optional(v.pipe(v.array(Id), v.minLength(1))),
      requests_per_minute: optional(wholeBetween(1, 10_000_000)),
    }),
    v.check(
      ({ role, agent_ids }) => (role === "agent") === (agent_ids !== undefined),
      "must have agent_ids if its role is agent, and only then",
    ),
  );
  const given = check(AnyObject, parseJson(text, CLIENTS, limits.jsonDepth), [CLIENTS]);
  return new Map(
    Object.entries(given).map(([client, value]) => {
      const { role, agent_ids = [], requests_per_minute } = check(Grant, value, [CLIENTS, client]);
      return [
        check(Id, client, [CLIENTS, client]),
        { role: role === "ApiAdmin" ? "admin" : role, agentIds: agent_ids, requestsPerMinute: requests_per_minute },
      ];
    }),
  );
}
