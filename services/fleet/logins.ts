import { decodeJwt, errors, jwtVerify, SignJWT } from "jose";
import { type Account, accountOfLogin, loginIdOf, principalOf } from "#domain/access/accounts.js";
import type { Principal } from "#domain/access/roles.js";
import { Refusal } from "#domain/decision.js";
import type { Passwords } from "#infra/secrets/passwords.js";
import type { Vault } from "#infra/secrets/vault.js";
import { Postponed } from "../gateway/http/problems.js";
import type { AccountCommands } from "./accounts.js";
import type { FleetMetrics } from "./metrics.js";
import { type Attempt, createThrottle } from "./throttle.js";

const ISSUER = "fieldcast";
/** Some seconds' worth of each. */
const MAX_BACKLOG = { chosen: 20, generated: 5000 } as const;

export interface Logins {
  logIn(attempt: Attempt, password: string): Promise<{ token: string; account: Account }>;
  /** Undefined for text that is no token of this kind. */
  holderOf(token: string): Promise<Principal | undefined>;
}

export interface LoginSources {
  accounts: AccountCommands;
  passwords: Passwords;
  vault: Vault;
  metrics: FleetMetrics;
  loginSeconds: number;
}

export function createLogins({ accounts, passwords, vault, metrics, loginSeconds }: LoginSources): Logins {
  const secret = vault.keyFor("logins");
  const throttle = createThrottle(() => performance.now());

  function postponed(detail: string, seconds: number): Postponed {
    metrics.logins.inc({ outcome: "throttled" });
    return new Postponed(detail, seconds);
  }

  async function check(attempt: Attempt, password: string): Promise<Account> {
    const found = (await accounts.current()).byEmail.get(attempt.email);
    // A copy, so that a reset during the hashing ends the token that comes of it.
    const account = found && { ...found };
    const stored = account && (await accounts.hashOf(account));
    const kind = stored?.kind ?? "chosen";
    if (passwords.backlogOf(kind) >= MAX_BACKLOG[kind]) throw postponed("Too many are logging in at once.", 2);
    const waitSeconds = throttle.charge(attempt);
    // A generated password cannot be guessed, so the right one always passes and nobody can lock a device out.
    const isRight = (!waitSeconds || kind === "generated") && (await passwords.matches(password, stored));
    if (!isRight && waitSeconds) throw postponed(`Too many logins have failed; wait ${waitSeconds} s.`, waitSeconds);
    if (isRight && !waitSeconds) throttle.refund(attempt);
    if (isRight && account && !account.isDisabled) return account;
    metrics.logins.inc({ outcome: "refused" });
    throw new Refusal("unauthenticated", isRight ? "This account is disabled." : "The email or the password is wrong.");
  }

  return {
    async logIn(attempt, password) {
      const account = await check(attempt, password);
      metrics.logins.inc({ outcome: "accepted" });
      const token = await new SignJWT({ role: account.role, generation: account.generation })
        .setProtectedHeader({ alg: "HS256", typ: "JWT" })
        .setIssuer(ISSUER)
        .setSubject(account.email)
        .setIssuedAt()
        .setExpirationTime(`${loginSeconds}s`)
        .sign(secret);
      return { token, account };
    },

    async holderOf(token) {
      if (issuerOf(token) !== ISSUER) return undefined;
      const { payload } = await jwtVerify<{ sub: string; generation: number }>(token, secret, {
        algorithms: ["HS256"],
      }).catch((error: unknown) => {
        const flaw = error instanceof errors.JWTExpired ? "has expired" : "is not from this server";
        throw new Refusal("unauthenticated", `The token ${flaw}; log in again.`);
      });
      const loginId = loginIdOf({ email: payload.sub, generation: payload.generation });
      const account = accountOfLogin(await accounts.current(), loginId);
      if (account) return principalOf(account);
      throw new Refusal("unauthenticated", "The token has ended: its account was disabled, or got a new password.");
    },
  };
}

function issuerOf(token: string): string | undefined {
  try {
    return decodeJwt(token).iss;
  } catch {
    return undefined;
  }
}
