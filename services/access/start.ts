import { type AccountEvent, loginEndedBy } from "#domain/access/accounts.js";
import type { Principal } from "#domain/access/roles.js";
import type { EventStore } from "#infra/event-log/event-store.js";
import type { Limits } from "#infra/input/limits.js";
import type { Worker } from "#infra/process/worker.js";
import type { Vault } from "#infra/secrets/vault.js";
import type { Hub } from "#infra/sse/hub.js";
import type { Logger } from "#infra/telemetry/logger.js";
import type { Env, Routes } from "../gateway/context.js";
import type { HealthChecks } from "../gateway/health.js";
import { createIdentify } from "./identify.js";
import { createKeys, type Keys } from "./keys.js";
import { type OidcSettings, startOidc } from "./oidc.js";
import { keyRoutes } from "./routes/key-routes.js";
import { createTokens } from "./tokens.js";

export interface AccessOptions {
  store: EventStore;
  vault: Vault;
  hub: Hub;
  health: HealthChecks;
  logger: Logger;
  limits: Limits;
  adminKey: string;
  oidc?: OidcSettings;
  loginHolderOf(token: string): Promise<Principal | undefined>;
  keep<Part extends Worker>(part: Part): Part;
}

export interface Access {
  keys: Keys;
  identify: Env["Variables"]["identify"];
  routes: Routes[];
}

export function startAccess(options: AccessOptions): Access {
  const { store, vault, hub, adminKey, loginHolderOf } = options;
  const keys = createKeys({ entities: store.entities, vault, adminKey });
  const tokens = createTokens({ vault, keys });
  const oidc = options.oidc && options.keep(startOidc(options.oidc, options.logger));
  if (oidc) options.health.set("oidc_issuer", oidc.health);
  // A stream ends with the key or the login that opened it.
  store.log.listen(({ events }) => {
    for (const { body } of events) {
      if (body.type === "KeyRevoked" && "keyId" in body) hub.endStreamsOf(String(body.keyId));
      const login = loginEndedBy(body as AccountEvent);
      if (login) hub.endStreamsOf(login);
    }
  });
  return {
    keys,
    identify: createIdentify({ keys, tokens, oidc, loginHolderOf }),
    routes: [keyRoutes(keys, tokens)],
  };
}
