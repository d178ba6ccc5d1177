// Signing in to the console at an OIDC provider, by the code flow with PKCE. The browser keeps the attempt's id, and all
// else follows from that, so any gateway can finish what another began.
import { randomBytes } from "node:crypto";
import * as oidc from "openid-client";
import { type Role, strongestOf } from "#domain/access/roles.js";
import { Refusal } from "#domain/decision.js";
import { isJsonObject } from "#domain/json.js";
import { fetch } from "#infra/http/fetch.js";
import { storable } from "#infra/input/text.js";
import { isSameIssuer } from "#infra/oidc/signing-keys.js";
import { messageOf } from "#infra/process/errors.js";
import type { Vault } from "#infra/secrets/vault.js";
import { keyedDigest } from "./keyed-digest.js";
import type { SignOnSettings } from "./settings.js";

const TIMEOUT_SECONDS = 10;
const REDISCOVER_MS = 300_000;

export interface Person {
  /** Their email if the provider vouches for it, else its own id for them. */
  user: string;
  name: string;
  role: Role;
}

export interface SingleSignOn {
  /** Gives where to send the browser. */
  begin(redirectUri: string): Promise<{ url: string; attempt: string }>;
  /** `returnedTo` is the address to which the provider sent the browser back. Refuses a person with no role. */
  finish(attempt: string, returnedTo: string): Promise<Person>;
}

/** A name with dots is first taken as it is, since some providers name claims by URLs. */
function claimAt(claims: unknown, path: string): unknown {
  if (!isJsonObject(claims)) return undefined;
  const dot = path.indexOf(".");
  return Object.hasOwn(claims, path) || dot < 0
    ? claims[path]
    : claimAt(claims[path.slice(0, dot)], path.slice(dot + 1));
}

function refusalOf(error: unknown): Refusal {
  const isRefused = error instanceof oidc.AuthorizationResponseError || error instanceof oidc.ResponseBodyError;
  const cause = error instanceof Error && error.cause instanceof Error ? error.cause : error;
  const why = storable(isRefused ? (error.error_description ?? error.error) : messageOf(cause), 200).replace(/\.$/, "");
  const isAway = !isRefused && (error instanceof TypeError || (error as oidc.ClientError).code === "OAUTH_TIMEOUT");
  return isAway
    ? new Refusal("unavailable", `The sign-in provider cannot be reached: ${why}.`, { cause: error })
    : new Refusal("unauthenticated", `The sign-in failed: ${why}.`, { cause: error });
}

export function createSingleSignOn(settings: SignOnSettings, vault: Vault): SingleSignOn {
  const { issuer, clientId, clientSecret, scopes, groupsClaim, roles } = settings;
  let known: { atMs: number; finding: Promise<oidc.Configuration> } | undefined;

  async function discover(): Promise<oidc.Configuration> {
    const url = new URL(`${issuer.replace(/\/$/, "")}/.well-known/openid-configuration`);
    const authentication = clientSecret ? oidc.ClientSecretBasic(clientSecret) : oidc.None();
    const found = await oidc.discovery(url, clientId, undefined, authentication, {
      timeout: TIMEOUT_SECONDS,
      [oidc.customFetch]: fetch as oidc.CustomFetch,
      execute: [oidc.enableNonRepudiationChecks, ...(url.protocol === "http:" ? [oidc.allowInsecureRequests] : [])],
    });
    const named = found.serverMetadata().issuer;
    if (!isSameIssuer(named, issuer))
      throw new Error(`it calls itself ${named}; FIELDCAST_OIDC_ISSUER must be the same`);
    return found;
  }

  function configuration(): Promise<oidc.Configuration> {
    if (!known || performance.now() - known.atMs > REDISCOVER_MS)
      known = { atMs: performance.now(), finding: discover() };
    return known.finding.catch((error: unknown) => {
      known = undefined;
      throw new Refusal("unavailable", `The sign-in provider cannot be used: ${storable(messageOf(error), 200)}.`, {
        cause: error,
      });
    });
  }

  function secretsOf(attempt: string): Record<"state" | "nonce" | "verifier", string> {
    const secret = (name: string): string => keyedDigest(vault, "single sign-on", attempt, name);
    return { state: secret("state"), nonce: secret("nonce"), verifier: secret("verifier") + secret("more of it") };
  }

  async function claimsOf(
    attempt: string,
    returnedTo: string,
    provider: oidc.Configuration,
  ): Promise<Record<string, unknown>> {
    const { state, nonce, verifier } = secretsOf(attempt);
    const checks = { expectedState: state, expectedNonce: nonce, pkceCodeVerifier: verifier };
    const tokens = await oidc.authorizationCodeGrant(provider, new URL(returnedTo), checks);
    const claims = tokens.claims() as oidc.IDToken;
    // Some providers keep the ID token small.
    const isEnough = claimAt(claims, groupsClaim) !== undefined || !provider.serverMetadata().userinfo_endpoint;
    return isEnough ? claims : { ...claims, ...(await oidc.fetchUserInfo(provider, tokens.access_token, claims.sub)) };
  }

  return {
    async begin(redirectUri) {
      const attempt = randomBytes(24).toString("hex");
      const { state, nonce, verifier } = secretsOf(attempt);
      const url = oidc.buildAuthorizationUrl(await configuration(), {
        ...{ redirect_uri: redirectUri, scope: [...new Set(["openid", ...scopes])].join(" "), state, nonce },
        code_challenge: await oidc.calculatePKCECodeChallenge(verifier),
        code_challenge_method: "S256",
      });
      return { url: url.href, attempt };
    },

    async finish(attempt, returnedTo) {
      const claims = await claimsOf(attempt, returnedTo, await configuration()).catch((error: unknown) =>
        Promise.reject(refusalOf(error)),
      );
      const textOf = (claim: unknown): string | undefined =>
        typeof claim === "string" && claim ? storable(claim, 200) : undefined;
      const user = (claims.email_verified === true && textOf(claims.email)) || textOf(claims.sub) || "";
      const name = textOf(claims.name) ?? textOf(claims.preferred_username) ?? textOf(claims.email) ?? user;
      const groups = claimAt(claims, groupsClaim);
      const role = strongestOf(
        [groups].flat().flatMap((group) => (typeof group === "string" && roles.get(group)) || []),
      );
      if (role) return { user, name, role };
      const why =
        groups === undefined
          ? `the provider sent no "${groupsClaim}" for them`
          : "none of their groups has a role here";
      throw new Refusal(
        "forbidden",
        `${name} cannot use Fieldcast: ${why}. An admin maps groups to roles in FIELDCAST_OIDC_GROUPS.`,
      );
    },
  };
}
