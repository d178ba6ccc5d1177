import * as v from "valibot";
import { PEOPLES_ROLES, ROLES, type Role } from "#domain/access/roles.js";
import { parseJson } from "#infra/input/json.js";
import type { Limits } from "#infra/input/limits.js";
import { AnyObject, check, idSchema, numeral, optional, wholeBetween } from "#infra/input/schema.js";
import { type ReadSettings, type SettingValues, setting } from "#infra/settings/setting.js";
import { asUsage, UsageError } from "#infra/settings/usage-error.js";
import { listOf, Text, urlsWith, whole } from "#infra/settings/values.js";
import type { OidcSettings } from "./oidc.js";
import { LogBytesPerDay } from "./routes/keys-api.js";

const CLIENTS = "FIELDCAST_OIDC_CLIENTS";
const GROUPS = "FIELDCAST_OIDC_GROUPS";

const Issuer = v.pipe(
  urlsWith(["https:", "http:"], "https://login.example.org/realms/facility"),
  v.check((text) => !/^[^/]*\/\/[^/]*@|[?#]/.test(text), "must have no user, query or fragment"),
);

const LOGINS = {
  loginSeconds: setting("FIELDCAST_LOGIN_SECONDS", whole(1, 365 * 86_400), "how long a login lasts", 12 * 3600),
  proxyHops: setting("FIELDCAST_PROXY_HOPS", whole(0, 10), "how many of your own proxies add to X-Forwarded-For", 0),
};
const QUOTA = {
  logBytesPerDay: setting(
    "FIELDCAST_MAX_LOG_BYTES_PER_DAY",
    numeral(LogBytesPerDay),
    "what one caller who is no admin may add to the log",
    10_000_000_000,
  ),
};
const OIDC = {
  issuer: setting("FIELDCAST_OIDC_ISSUER", Issuer, "the OIDC issuer whose tokens are accepted"),
  clients: setting(CLIENTS, Text, "JSON that gives each OIDC client a role"),
  audiences: setting("FIELDCAST_OIDC_AUDIENCE", listOf(Text), "a token must be for one of these; any if unset"),
  refreshSeconds: setting("FIELDCAST_OIDC_REFRESH_SECONDS", whole(1, 86_400), "how often its keys are fetched", 300),
};
const SIGN_ON = {
  clientId: setting("FIELDCAST_OIDC_CLIENT_ID", Text, "the console's client at that issuer, for single sign-on"),
  clientSecret: setting("FIELDCAST_OIDC_CLIENT_SECRET", Text, "its secret; none for a public client"),
  groups: setting(GROUPS, Text, "JSON that gives each group of people a role"),
  groupsClaim: setting("FIELDCAST_OIDC_GROUPS_CLAIM", Text, "the claim that lists a person's groups", "groups"),
  scopes: setting("FIELDCAST_OIDC_SCOPES", listOf(Text), "the scopes to ask for", "openid profile email"),
};

export interface SignOnSettings {
  issuer: string;
  clientId: string;
  clientSecret?: string;
  scopes: string[];
  groupsClaim: string;
  /** By group. */
  roles: ReadonlyMap<string, Role>;
}

export const ACCESS_SETTINGS = { LOGINS, QUOTA, OIDC, SIGN_ON };
export type AccessSettings = SettingValues<typeof LOGINS & typeof QUOTA> & {
  oidc?: OidcSettings;
  signOn?: SignOnSettings;
};

export function readAccessSettings(read: ReadSettings, limits: Limits): AccessSettings {
  return {
    ...read(LOGINS),
    ...read(QUOTA),
    oidc: readOidcSettings(read, limits),
    signOn: readSignOnSettings(read, limits),
  };
}

function readSignOnSettings(read: ReadSettings, limits: Limits): SignOnSettings | undefined {
  const [issuer, { clientId, groups, ...others }] = [read(OIDC.issuer), read(SIGN_ON)];
  if (!clientId && !groups) return undefined;
  if (!issuer || !clientId || !groups)
    throw new UsageError(`Single sign-on needs all of FIELDCAST_OIDC_ISSUER, FIELDCAST_OIDC_CLIENT_ID and ${GROUPS}.`);
  const roles = asUsage(() =>
    Object.entries(check(AnyObject, parseJson(groups, GROUPS, limits.jsonDepth), [GROUPS])).map(
      ([group, role]) => [group, check(v.picklist(PEOPLES_ROLES), role, [GROUPS, group])] as const,
    ),
  );
  return { issuer, clientId, ...others, roles: new Map(roles) };
}

function readOidcSettings(read: ReadSettings, limits: Limits): OidcSettings | undefined {
  const [issuer, clients] = [read(OIDC.issuer), read(OIDC.clients)];
  if (!issuer && clients) throw new UsageError(`${CLIENTS} needs FIELDCAST_OIDC_ISSUER.`);
  if (!issuer) return undefined;
  return {
    issuer,
    audiences: read(OIDC.audiences),
    clients: asUsage(() => parseClients(clients ?? "{}", limits)),
    refreshMs: 1000 * read(OIDC.refreshSeconds),
  };
}

function parseClients(text: string, limits: Limits): OidcSettings["clients"] {
  const Id = idSchema(limits);
  const Grant = v.pipe(
    v.strictObject({
      role: v.picklist([...ROLES, "ApiAdmin"]),
      agent_ids: optional(v.pipe(v.array(Id), v.minLength(1))),
      requests_per_minute: optional(wholeBetween(1, 10_000_000)),
      log_bytes_per_day: optional(LogBytesPerDay),
    }),
    v.check(
      ({ role, agent_ids }) => (role === "agent") === (agent_ids !== undefined),
      "must have agent_ids if its role is agent, and only then",
    ),
  );
  const given = check(AnyObject, parseJson(text, CLIENTS, limits.jsonDepth), [CLIENTS]);
  return new Map(
    Object.entries(given).map(([client, value]) => {
      const { role, agent_ids = [], requests_per_minute, log_bytes_per_day } = check(Grant, value, [CLIENTS, client]);
      return [
        check(Id, client, [CLIENTS, client]),
        {
          role: role === "ApiAdmin" ? "admin" : role,
          agentIds: agent_ids,
          requestsPerMinute: requests_per_minute,
          logBytesPerDay: log_bytes_per_day,
        },
      ];
    }),
  );
}
