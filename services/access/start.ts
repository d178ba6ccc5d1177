import { type AccountEvent, accountsAggregate } from "#domain/access/accounts.js";
import { loginEndedBy, loginIdOf } from "#domain/access/logins.js";
import type { EventStore } from "#infra/event-log/event-store.js";
import type { Worker } from "#infra/process/worker.js";
import { createPasswords } from "#infra/secrets/passwords.js";
import type { Vault } from "#infra/secrets/vault.js";
import type { Hub } from "#infra/sse/hub.js";
import type { Logger } from "#infra/telemetry/logger.js";
import type { Metrics } from "#infra/telemetry/metrics.js";
import type { AppOptions } from "../gateway/app.js";
import type { Routes } from "../gateway/context.js";
import type { HealthChecks } from "../gateway/health.js";
import { type AccountCommands, createAccounts } from "./accounts.js";
import { createIdentify } from "./identify.js";
import { createKeys, type Keys } from "./keys.js";
import { createLogQuota, type LogQuota } from "./log-quota.js";
import { createLogins } from "./logins.js";
import { startOidc } from "./oidc.js";
import { createRefusalLog, type RefusalLog } from "./refusal-log.js";
import { noteRefusedKeys } from "./refused-requests.js";
import { keyRoutes } from "./routes/key-routes.js";
import { userRoutes } from "./routes/user-routes.js";
import type { AccessSettings } from "./settings.js";
import { createTokens } from "./tokens.js";

export interface AccessOptions {
  store: EventStore;
  vault: Vault;
  hub: Hub;
  health: HealthChecks;
  logger: Logger;
  metrics: Metrics;
  adminKey: string;
  keep<Part extends Worker>(part: Part): Part;
}

export interface Access {
  keys: Keys;
  accounts: AccountCommands;
  refusals: RefusalLog;
  logQuota: LogQuota;
  /** What the gateway asks of it for each request. */
  forGateway: Pick<AppOptions, "identify" | "checkQuota" | "onFailure">;
  routes: Routes[];
}

export async function startAccess(options: AccessOptions, settings: AccessSettings): Promise<Access> {
  const { store, vault, hub, metrics, adminKey } = options;
  const keys = createKeys({ entities: store.entities, log: store.log, vault, adminKey });
  const tokens = createTokens({ vault, keys });
  const passwords = createPasswords();
  const accounts = createAccounts({ entities: store.entities, vault, passwords });
  const refusals = options.keep(createRefusalLog(options.logger));
  const logins = createLogins({ accounts, passwords, vault, metrics, refusals, loginSeconds: settings.loginSeconds });
  const oidc = settings.oidc && options.keep(startOidc(settings.oidc, options.logger));
  if (oidc) options.health.set("oidc_issuer", oidc.health);
  const signOn = settings.signOn && (await import("./single-sign-on.js")).createSingleSignOn(settings.signOn, vault);
  const logQuota = createLogQuota(settings.logBytesPerDay, () => performance.now());
  store.log.listen(logQuota.count);
  // A stream ends with the key or the login that opened it.
  store.log.listen(({ stream, events }) => {
    for (const { body } of events) {
      if (body.type === "KeyRevoked" && "keyId" in body) hub.endStreamsOf(String(body.keyId));
      const login = stream.kind === accountsAggregate.kind && loginEndedBy(body as AccountEvent);
      if (login) hub.endStreamsOf(loginIdOf(login));
    }
  });
  return {
    keys,
    accounts,
    refusals,
    logQuota,
    forGateway: {
      identify: createIdentify({ keys, tokens, oidc, logins }),
      checkQuota: logQuota.check,
      onFailure: noteRefusedKeys(refusals, settings.proxyHops),
    },
    routes: [keyRoutes(keys, tokens), userRoutes({ accounts, logins, keys, signOn }, settings)],
  };
}
