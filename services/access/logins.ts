import { hash, randomUUID } from "node:crypto";
import { decodeJwt, errors, jwtVerify, SignJWT } from "jose";
import type { Account } from "#domain/access/accounts.js";
import { accountOfLogin, actorOf, loginOf, principalOf } from "#domain/access/logins.js";
import type { Principal } from "#domain/access/roles.js";
import { Refusal } from "#domain/decision.js";
import type { Origin } from "#infra/event-log/entities/command.js";
import type { Passwords } from "#infra/secrets/passwords.js";
import type { Vault } from "#infra/secrets/vault.js";
import type { Metrics } from "#infra/telemetry/metrics.js";
import { Postponed } from "../gateway/http/problems.js";
import type { AccountCommands } from "./accounts.js";
import type { RefusalLog } from "./refusal-log.js";
import { type Attempt, createThrottle } from "./throttle.js";

const ISSUER = "fieldcast";
/** The most password hashes that may be waiting: a few seconds of work for each kind. */
const MAX_BACKLOG = { chosen: 20, generated: 5000 } as const;

export interface Logins {
  logIn(attempt: Attempt, password: string): Promise<{ token: string; account: Account }>;
  /** Ends the token that this caller came with. Refuses a caller who has not logged in. */
  logOut(principal: Principal, origin: Origin): Promise<void>;
  /** Undefined if the text is not a login token. */
  holderOf(token: string): Promise<Principal | undefined>;
}

export interface LoginSources {
  accounts: AccountCommands;
  passwords: Passwords;
  vault: Vault;
  metrics: Metrics;
  refusals: RefusalLog;
  loginSeconds: number;
}

export function createLogins({ accounts, passwords, vault, metrics, refusals, loginSeconds }: LoginSources): Logins {
  const outcomes = metrics.counter("logins", "Attempts to log in.", "outcome");
  const throttle = createThrottle(() => performance.now());

  /** An email that names no account is not logged: it may be a password, typed into the wrong field. */
  function failed(refusal: Refusal, { address }: Attempt, account?: Account): Refusal {
    outcomes.inc({ outcome: refusal instanceof Postponed ? "throttled" : "refused" });
    refusals.note("login", { actor: account && actorOf(account), address, reason: refusal.message });
    return refusal;
  }

  async function authenticate(attempt: Attempt, password: string): Promise<Account> {
    const found = (await accounts.current()).byEmail.get(attempt.email);
    // A copy, so that a reset during the hashing ends the token that comes of it.
    const account = found && { ...found };
    const stored = account && (await accounts.hashOf(account));
    const throttled = (detail: string, seconds: number) => failed(new Postponed(detail, seconds), attempt, account);
    const kind = stored?.kind ?? "chosen";
    if (passwords.backlogOf(kind) >= MAX_BACKLOG[kind]) throw throttled("Too many are logging in at once.", 2);
    const waitSeconds = throttle.charge(attempt);
    // A generated password cannot be guessed, so the right one always passes and nobody can lock a device out.
    const isRight = (!waitSeconds || kind === "generated") && (await passwords.matches(password, stored));
    if (!isRight && waitSeconds) throw throttled(`Too many logins have failed; wait ${waitSeconds} s.`, waitSeconds);
    if (isRight && !waitSeconds) throttle.refund(attempt);
    if (isRight && account && !account.isDisabled) return account;
    const detail = isRight ? "This account is disabled." : "The email or the password is wrong.";
    throw failed(new Refusal("unauthenticated", detail), attempt, account);
  }

  return {
    async logIn(attempt, password) {
      const account = await authenticate(attempt, password);
      outcomes.inc({ outcome: "accepted" });
      const token = await new SignJWT({ role: account.role, generation: account.generation })
        .setProtectedHeader({ alg: "HS256", typ: "JWT" })
        .setIssuer(ISSUER)
        .setSubject(account.email)
        .setJti(randomUUID())
        .setIssuedAt()
        .setExpirationTime(`${loginSeconds}s`)
        .sign(vault.keyFor("logins"));
      if (account.serial) for (const hooks of accounts.deviceHooks) await hooks.onLogin(account.serial);
      return { token, account };
    },

    async logOut({ keyId = "", expiresAtMs }, origin) {
      const login = loginOf(keyId);
      if (!login?.tokenId || !expiresAtMs)
        throw new Refusal(
          "conflict",
          "Only a token from POST /login can log out. A key is revoked with DELETE /keys/ID.",
        );
      await accounts.logOut({ ...login, tokenId: login.tokenId, expiresAtMs }, origin);
    },

    async holderOf(token) {
      if (issuerOf(token) !== ISSUER) return undefined;
      const { payload } = await jwtVerify<{ sub: string; generation: number; exp: number }>(
        token,
        vault.keyFor("logins"),
        {
          algorithms: ["HS256"],
        },
      ).catch((error: unknown) => {
        const problem = error instanceof errors.JWTExpired ? "has expired" : "is not from this server";
        throw new Refusal("unauthenticated", `The token ${problem}; log in again.`);
      });
      const login = { email: payload.sub, generation: payload.generation, tokenId: tokenIdOf(token) };
      const account = accountOfLogin(await accounts.current(), login);
      if (account) return { ...principalOf(account, login), expiresAtMs: payload.exp * 1000 };
      throw new Refusal(
        "unauthenticated",
        "The token has ended: it was logged out, or its account was disabled or got a new password.",
      );
    },
  };
}

/** Of the signed part, since one signature has several spellings in base64, and an earlier release's tokens have no `jti`. */
function tokenIdOf(token: string): string {
  return hash("sha256", token.slice(0, token.lastIndexOf("."))).slice(0, 32);
}

function issuerOf(token: string): string | undefined {
  try {
    return decodeJwt(token).iss;
  } catch {
    return undefined;
  }
}
