import { randomUUID } from "node:crypto";
import { foldEmail } from "#domain/access/accounts.js";
import type { Role } from "#domain/access/roles.js";
import { Refusal } from "#domain/decision.js";
import { isName } from "#domain/names.js";
import { routes } from "../../gateway/api/handlers.js";
import type { Routes } from "../../gateway/context.js";
import { originBeyondQuota, originOf } from "../../gateway/http/origin.js";
import type { AccountCommands } from "../accounts.js";
import { actorOfSignIn, type Keys } from "../keys.js";
import type { Logins } from "../logins.js";
import { addressOf } from "../refused-requests.js";
import type { AccessSettings } from "../settings.js";
import type { SingleSignOn } from "../single-sign-on.js";
import { USERS_API } from "./users-api.js";

function serialOf(role: Role, email: string, given?: string): string | undefined {
  if (role !== "CompanionPC") {
    if (given) throw new Refusal("invalid", "serial is for the role CompanionPC; leave it out.");
    return undefined;
  }
  const serial = given ?? email.slice(0, email.indexOf("@"));
  if (isName(serial)) return serial;
  throw new Refusal("invalid", "serial is missing, and the email's first part cannot serve as one.");
}

export interface UserServices {
  accounts: AccountCommands;
  logins: Logins;
  keys: Keys;
  signOn?: SingleSignOn;
}

export function userRoutes({ accounts, logins, keys, signOn }: UserServices, settings: AccessSettings): Routes {
  function provider(): SingleSignOn {
    if (signOn) return signOn;
    throw new Refusal("conflict", "Single sign-on is not set up. It needs FIELDCAST_OIDC_CLIENT_ID.");
  }

  return routes(USERS_API, {
    async "POST /login"({ body: { email, password }, c }) {
      const { token, account } = await logins.logIn({ email, address: addressOf(c, settings.proxyHops) }, password);
      c.header("cache-control", "no-store");
      return { token, expires_in: settings.loginSeconds, role: account.role };
    },

    "POST /login/sso/start": ({ body }) => provider().begin(body.redirect_uri),

    async "POST /login/sso"({ body }) {
      const person = await provider().finish(body.attempt, body.returned_to);
      const expiresAtMs = Date.now() + 1000 * settings.loginSeconds;
      const { key } = await keys.issue(
        { ...person, expiresAtMs },
        { actor: actorOfSignIn(person.user), requestId: randomUUID() },
      );
      return { token: key, expires_in: settings.loginSeconds, role: person.role };
    },

    "POST /logout"({ c }) {
      const [principal, origin] = [c.get("principal"), originBeyondQuota(c)];
      const isSignIn = principal.actor.startsWith(actorOfSignIn(""));
      return isSignIn ? keys.revoke(principal.keyId ?? "", origin) : logins.logOut(principal, origin);
    },

    async "POST /users"({ body, c }) {
      const { email, password, agent_id: agentId } = body;
      const role = body.role === "ApiAdmin" ? "admin" : body.role;
      const serial = serialOf(role, email, body.serial);
      await accounts.open({ email, role, agentId, serial }, password, originOf(c));
      return { email, role, agent_id: agentId ?? null, serial: serial ?? null };
    },

    "PUT /users/:email/password": ({ params, body, c }) =>
      accounts.resetPassword(foldEmail(params.email), body.password, originOf(c)),
    "DELETE /users/:email": ({ params, c }) => accounts.setDisabled(foldEmail(params.email), true, originOf(c)),
    "POST /users/:email/enable": ({ params, c }) => accounts.setDisabled(foldEmail(params.email), false, originOf(c)),
  });
}
