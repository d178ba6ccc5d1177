import * as v from "valibot";
import { foldEmail } from "#domain/access/accounts.js";
import { ROLES } from "#domain/access/roles.js";
import { named, Whole } from "#infra/input/answer-schemas.js";
import type { Limits } from "#infra/input/limits.js";
import { Name } from "#infra/input/name-schemas.js";
import { documentedAs, type Infer, idSchema, optional, type Schema, text } from "#infra/input/schema.js";
import { route, section } from "../../gateway/api/route.js";
import { Role } from "./keys-api.js";

const MAX_PASSWORD = 1024;
const NO_USER = { 404: "There is no such user." };

/** Text that a refusal must not quote, as the usual complaints would. */
export function secretText(isValid: (value: string) => boolean, complaint: string): Schema<string, string> {
  const check = v.check((value: unknown) => typeof value === "string" && isValid(value), complaint);
  return documentedAs(v.string(), v.pipe(v.unknown(), check, v.string()));
}

const FoldedEmail = v.pipe(text(200), v.transform(foldEmail));
const Email = v.pipe(
  FoldedEmail,
  v.regex(/^[^\s@\p{C}]+@[^\s@\p{C}]+$/u, "must be an address such as ada@example.org"),
);
const Password = secretText(
  ({ length }) => length <= MAX_PASSWORD,
  `must be text of at most ${MAX_PASSWORD} characters`,
);
const NewPassword = secretText(
  ({ length }) => length >= 8 && length <= MAX_PASSWORD,
  `must be text of 8 to ${MAX_PASSWORD} characters`,
);

const LoginAnswer = named(
  "Login",
  v.object({
    /** A JWT. */
    token: v.string(),
    /** In seconds. */
    expires_in: Whole,
    role: Role,
  }),
);
export type LoginAnswer = Infer<typeof LoginAnswer>;

const NewUser = named(
  "NewUser",
  v.object({ email: v.string(), role: Role, agent_id: v.nullable(v.string()), serial: v.nullable(v.string()) }),
);

const USER = { email: "ada@example.org", role: "operator", agent_id: null, serial: null } as const;
const CONSOLE = "https://fieldcast.example.org/";
const NO_SIGN_ON = { 409: "Single sign-on is not set up.", 503: "The provider cannot be reached." };
const BrowserAddress = secretText(
  (url) => url.length <= 8192 && /^https?:/.test(url) && URL.canParse(url),
  "must be an http or https URL of at most 8192 characters",
);
const PASSWORD = "a long phrase of her own";

/** `GET /users` is among the fleet's routes, since it reads the fleet's read model. */
export const USERS_API = section("Users", {
  "POST /login": route(
    {
      summary: "Log in",
      details:
        "The token works wherever a key does. A wrong password or a disabled account gets 401, and too many " +
        "failures get 429.",
      allow: "anyone",
      body: v.object({ email: FoldedEmail, password: Password }),
      answer: LoginAnswer,
      refusals: {
        401: "The email or the password is wrong, or the account is disabled.",
        429: "Too many logins have failed, or too many are under way. `Retry-After` says how long to wait.",
      },
    },
    {
      body: { email: USER.email, password: PASSWORD },
      answer: { token: "eyJhbGciOi...", expires_in: 43_200, role: USER.role },
    },
  ),
  "POST /login/sso/start": route(
    {
      summary: "Begin to sign in at the facility's provider",
      details: "Keep `attempt` to yourself, and send the browser to `url`. The provider must know `redirect_uri`.",
      allow: "anyone",
      body: v.strictObject({ redirect_uri: BrowserAddress }),
      answer: v.object({ url: v.string(), attempt: v.string() }),
      isSecret: true,
      refusals: NO_SIGN_ON,
    },
    { body: { redirect_uri: CONSOLE }, answer: { url: "https://login.example.org/auth?...", attempt: "5f2b..." } },
  ),
  "POST /login/sso": route(
    {
      summary: "Finish signing in at the facility's provider",
      details: "`returned_to` is the address that the provider sent the browser to. The token is a key that expires.",
      allow: "anyone",
      body: v.strictObject({ attempt: text(100), returned_to: BrowserAddress }),
      answer: LoginAnswer,
      isSecret: true,
      refusals: {
        ...NO_SIGN_ON,
        401: "The provider did not confirm it.",
        403: "None of the person's groups has a role.",
      },
    },
    {
      body: { attempt: "5f2b...", returned_to: `${CONSOLE}?code=...&state=...` },
      answer: { token: "fc_3f9a1c07be52_...", expires_in: 43_200, role: USER.role },
    },
  ),
  "POST /logout": route({
    summary: "Log out",
    details: "The token that the request comes with ends, with its streams, on every gateway. The user's others go on.",
    allow: ROLES.filter((role) => role !== "admin"),
    takesLimitedKeys: true,
    status: 204,
    refusals: { 409: "The request came with a key or an OIDC token." },
  }),
  "POST /users": route(
    {
      summary: "Make a user",
      details:
        "One with the role `CompanionPC` is a device, whose `serial` is by default the first part of its email. " +
        "One with the role `agent` needs `agent_id`.",
      allow: [],
      body: (limits: Limits) =>
        v.strictObject({
          email: Email,
          password: NewPassword,
          role: v.picklist([...ROLES, "ApiAdmin"]),
          agent_id: optional(idSchema(limits)),
          serial: optional(Name),
        }),
      status: 201,
      answer: NewUser,
      refusals: { 409: "The email or the serial is taken, in any letter case." },
    },
    { body: { email: USER.email, password: PASSWORD, role: USER.role }, answer: USER },
  ),
  "PUT /users/:email/password": route(
    {
      summary: "Give a user or a device a new password",
      details: "Its tokens and streams end.",
      allow: [],
      body: v.strictObject({ password: NewPassword }),
      status: 204,
      refusals: { ...NO_USER, 409: "The user is disabled." },
    },
    { body: { password: PASSWORD } },
  ),
  "DELETE /users/:email": route({
    summary: "Disable a user",
    details: "Its tokens and streams end, on every gateway.",
    allow: [],
    status: 204,
    refusals: NO_USER,
  }),
  "POST /users/:email/enable": route({
    summary: "Enable a user again",
    details: "Its password works again, and its earlier tokens do not.",
    allow: [],
    status: 204,
    refusals: NO_USER,
  }),
});
