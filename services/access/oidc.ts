import { hash } from "node:crypto";
import { decodeJwt, errors, type JWTPayload, jwtVerify } from "jose";
import type { Principal } from "#domain/access/roles.js";
import { Refusal } from "#domain/decision.js";
import { storable } from "#infra/input/text.js";
import { isSameIssuer, watchSigningKeys } from "#infra/oidc/signing-keys.js";
import type { Worker } from "#infra/process/worker.js";
import type { Logger } from "#infra/telemetry/logger.js";
import type { ServiceHealth } from "../gateway/health.js";

const ALGORITHMS = ["RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512"];
const CLOCK_TOLERANCE_SECONDS = 30;

export interface OidcSettings {
  issuer: string;
  /** A token must name one of these, if there are any. */
  audiences?: string[];
  /** What each client may do, by its id at the issuer. */
  clients: ReadonlyMap<string, Pick<Principal, "role" | "agentIds" | "requestsPerMinute" | "logBytesPerDay">>;
  refreshMs: number;
}

export interface Oidc extends Worker {
  /** Undefined for text that is no JWT. */
  holderOf(token: string): Promise<Principal | undefined>;
  health(): ServiceHealth;
}

export function startOidc({ issuer, audiences, clients, refreshMs }: OidcSettings, logger: Logger): Oidc {
  const keys = watchSigningKeys(issuer, refreshMs, logger);
  const rules = {
    algorithms: ALGORITHMS,
    audience: audiences,
    requiredClaims: ["exp"],
    clockTolerance: CLOCK_TOLERANCE_SECONDS,
  };
  return {
    stop: keys.stop,
    health: () =>
      keys.isFailing()
        ? { status: "down", details: "The OIDC issuer's keys cannot be fetched; those fetched earlier still work." }
        : { status: "ok", details: "no failure" },

    async holderOf(token) {
      const claims = claimsOf(token);
      if (!claims) return undefined;
      // Before the signature, so that another issuer's token is refused also while this one is away.
      if (typeof claims.iss !== "string" || !isSameIssuer(claims.iss, issuer)) throw refuse("is from another issuer");
      await jwtVerify(token, keys.keyFor, rules).catch((error: unknown) => {
        throw error instanceof Refusal ? error : refuse(flawOf(error, audiences));
      });
      // Keycloak signs its ID tokens with the same key, and marks the kind here.
      if (typeof claims.typ === "string" && claims.typ.toLowerCase() !== "bearer") throw refuse("is no access token");
      const client = claims.client_id ?? claims.clientId ?? claims.azp;
      if (typeof client !== "string") throw refuse("names no client in client_id or azp");
      const grant = clients.get(client);
      if (grant) return { actor: `oidc:${client}`, tokenHash: hash("sha256", token), ...grant };
      throw new Refusal(
        "forbidden",
        `The token is valid, but its client "${storable(client, 200)}" has no role here. Add it to FIELDCAST_OIDC_CLIENTS.`,
      );
    },
  };
}

function refuse(why: string): Refusal {
  return new Refusal("unauthenticated", `The token ${why}.`);
}

function claimsOf(token: string): JWTPayload | undefined {
  try {
    return decodeJwt(token);
  } catch {
    return undefined;
  }
}

function flawOf(error: unknown, audiences: string[] = []): string {
  if (error instanceof errors.JWTExpired) return "has expired";
  if (!(error instanceof errors.JWTClaimValidationFailed)) return "is not signed with one of its issuer's keys";
  if (error.claim === "aud") {
    const { aud } = error.payload;
    return (
      `has ${aud === undefined ? "no audience" : `the audience ${storable(JSON.stringify(aud), 100)}`}, and ` +
      `FIELDCAST_OIDC_AUDIENCE asks for ${audiences.join(" or ")}. In Keycloak, give the client an Audience mapper that adds it`
    );
  }
  return error.claim === "nbf" ? "is not valid yet" : `has no valid ${error.claim} claim`;
}
