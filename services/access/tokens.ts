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
  const secret = vault.keyFor("tokens");
  const refuse = (why: string): Refusal =>
    new Refusal("unauthenticated", `The access_token ${why}; get a new one from POST /tokens.`);
  return {
    issue: (principal) =>
      new SignJWT({ principal })
        .setProtectedHeader({ alg: "HS256" })
        .setExpirationTime(`${TOKEN_SECONDS}s`)
        .sign(secret),
    async holderOf(token) {
      const { payload } = await jwtVerify<{ principal: Principal }>(token, secret, { algorithms: ["HS256"] }).catch(
        (error: unknown) => {
          throw refuse(error instanceof errors.JWTExpired ? "has expired" : "is not valid");
        },
      );
      const { principal } = payload;
      if (principal.keyId && !(await keys.isValid(principal.keyId)))
        throw refuse("is from a key or a login that was revoked");
      return principal;
    },
  };
}
