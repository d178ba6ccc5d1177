import { errors, jwtVerify, SignJWT } from "jose";
import type { Principal } from "#domain/access/roles.js";
import { Refusal } from "#domain/decision.js";
import type { Vault } from "#infra/secrets/vault.js";
import type { Keys } from "./keys.js";

export const TOKEN_SECONDS = 300;

/** A browser's EventSource can send no header, and a URL ends up in logs. So it gets a short-lived stand-in for its key. */
export interface Tokens {
  issue(principal: Principal): Promise<string>;
  holderOf(token: string): Promise<Principal>;
}

export function createTokens({ vault, keys }: { vault: Vault; keys: Keys }): Tokens {
  const refuse = (why: string): Refusal =>
    new Refusal("unauthenticated", `The access_token ${why}; get a new one from POST /tokens.`);
  return {
    // A scope may be too long for a URL, and is looked up again.
    issue: ({ scope: _, ...principal }) =>
      new SignJWT({ principal })
        .setProtectedHeader({ alg: "HS256" })
        .setExpirationTime(`${TOKEN_SECONDS}s`)
        .sign(vault.keyFor("tokens")),
    async holderOf(token) {
      const { payload } = await jwtVerify<{ principal: Principal }>(token, vault.keyFor("tokens"), {
        algorithms: ["HS256"],
      }).catch((error: unknown) => {
        throw refuse(error instanceof errors.JWTExpired ? "has expired" : "is not valid");
      });
      const { principal } = payload;
      if (!principal.keyId) return principal;
      const scope = await keys.scopeOf(principal.keyId);
      if (!(await keys.isValid(principal.keyId)))
        throw refuse("is from a key or a login that was revoked or has expired");
      return { ...principal, scope };
    },
  };
}
