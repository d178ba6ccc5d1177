import * as v from "valibot";
import { foldEmail } from "#domain/access/accounts.js";
import { ROLES, type Role } from "#domain/access/roles.js";
import { Refusal } from "#domain/decision.js";
import { DEVICE_ROUTES, isName, type LoginAnswer } from "#domain/fleet/wire.js";
import { idSchema, optional, text } from "#infra/input/schema.js";
import { fleetProjection } from "#projections/fleet/projection.js";
import { listUsers } from "#projections/fleet/users.js";
import { allow, allowAnyone } from "../../gateway/allow.js";
import { commaList, PAGE } from "../../gateway/api/schemas.js";
import { type App, headerOf, type RequestContext } from "../../gateway/context.js";
import { describe } from "../../gateway/http/contract.js";
import { body, query } from "../../gateway/http/input.js";
import { originOf } from "../../gateway/http/origin.js";
import { TIME } from "./examples.js";
import { Email, Name, secret } from "./schemas.js";
import { type FleetServices, NO_STORE } from "./services.js";

const area = "Users";
const MAX_PASSWORD = 1024;
const MAX_ADDRESS = 64;
const NO_USER = "There is no such user.";
const USER = { email: "ada@example.org", role: "operator", agent_id: null, serial: null };
const PASSWORD = "a long phrase of her own";

const NewPassword = secret(
  ({ length }) => length >= 8 && length <= MAX_PASSWORD,
  `must be text of 8 to ${MAX_PASSWORD} characters`,
);
const Login = v.object({
  email: v.pipe(text(200), v.transform(foldEmail)),
  password: secret(({ length }) => length <= MAX_PASSWORD, `must be text of at most ${MAX_PASSWORD} characters`),
});

function serialOf(role: Role, email: string, given?: string): string | undefined {
  if (role !== "CompanionPC") {
    if (given) throw new Refusal("invalid", "serial is for the role CompanionPC; leave it out.");
    return undefined;
  }
  const serial = given ?? email.slice(0, email.indexOf("@"));
  if (isName(serial)) return serial;
  throw new Refusal("invalid", "serial is missing, and the email's first part cannot serve as one.");
}

/** Counted from the end, since a client can put anything at the start of X-Forwarded-For. */
function addressOf(c: RequestContext, proxyHops: number): string {
  const forwarded = proxyHops > 0 ? headerOf(c, "x-forwarded-for")?.split(",").at(-proxyHops) : undefined;
  return forwarded?.trim().slice(0, MAX_ADDRESS) ?? c.env.incoming.socket.remoteAddress ?? "";
}

export function addUserRoutes(app: App, services: FleetServices): void {
  const { accounts, logins, presences, readModels, settings, limits } = services;
  const NewUser = v.strictObject({
    email: Email,
    password: NewPassword,
    role: v.picklist([...ROLES, "ApiAdmin"]),
    agent_id: optional(idSchema(limits)),
    serial: optional(Name),
  });

  app.post(
    DEVICE_ROUTES.login,
    describe({
      area,
      summary: "Log in",
      details:
        "The token works wherever a key does. A wrong password or a disabled account gets 401, and too many " +
        "failures get 429.",
      request: { email: USER.email, password: PASSWORD },
      answer: { token: "eyJhbGciOi...", expires_in: 43_200, role: USER.role },
    }),
    allowAnyone,
    body(Login),
    async (c) => {
      const { email, password } = c.req.valid("json");
      const address = addressOf(c, settings.proxyHops);
      const { token, account } = await logins.logIn({ email, address }, password);
      if (account.serial) await presences.note(account.serial);
      const answer: LoginAnswer = { token, expires_in: settings.loginSeconds, role: account.role };
      return c.json(answer, 200, NO_STORE);
    },
  );

  app.post(
    "/users",
    describe({
      area,
      summary: "Make a user",
      details:
        "One with the role `CompanionPC` is a device, whose `serial` is by default the first part of its email. " +
        "One with the role `agent` needs `agent_id`.",
      request: { email: USER.email, password: PASSWORD, role: USER.role },
      status: 201,
      answer: USER,
      refusals: { 409: "The email or the serial is taken, in any letter case." },
    }),
    allow(),
    body(NewUser),
    async (c) => {
      const { email, password, agent_id: agentId, ...given } = c.req.valid("json");
      const role = given.role === "ApiAdmin" ? "admin" : given.role;
      const serial = serialOf(role, email, given.serial);
      await accounts.open({ email, role, agentId, serial }, password, originOf(c));
      return c.json({ email, role, agent_id: agentId ?? null, serial: serial ?? null }, 201);
    },
  );

  app.get(
    "/users",
    describe({
      area,
      summary: "List the users, devices included",
      answer: { items: [{ ...USER, status: "enabled", created_at: TIME, disabled_at: null }], next: null },
    }),
    allow(),
    query(v.object({ ...PAGE, role: v.optional(commaList(v.picklist(ROLES))) })),
    async (c) => {
      const { role, ...page } = c.req.valid("query");
      return c.json(await readModels.read(fleetProjection, (database) => listUsers(database, role, page)));
    },
  );

  app.put(
    "/users/:email/password",
    describe({
      area,
      summary: "Give a user or a device a new password",
      details: "Its tokens and streams end.",
      request: { password: PASSWORD },
      status: 204,
      refusals: { 404: NO_USER, 409: "The user is disabled." },
    }),
    allow(),
    body(v.strictObject({ password: NewPassword })),
    async (c) => {
      await accounts.resetPassword(foldEmail(c.req.param("email")), c.req.valid("json").password, originOf(c));
      return c.body(null, 204);
    },
  );

  app.delete(
    "/users/:email",
    describe({
      area,
      summary: "Disable a user",
      details: "Its tokens and streams end, on every gateway.",
      status: 204,
      refusals: { 404: NO_USER },
    }),
    allow(),
    async (c) => {
      await accounts.setDisabled(foldEmail(c.req.param("email")), true, originOf(c));
      return c.body(null, 204);
    },
  );

  app.post(
    "/users/:email/enable",
    describe({
      area,
      summary: "Enable a user again",
      details: "Its password works again, and its earlier tokens do not.",
      status: 204,
      refusals: { 404: NO_USER },
    }),
    allow(),
    async (c) => {
      await accounts.setDisabled(foldEmail(c.req.param("email")), false, originOf(c));
      return c.body(null, 204);
    },
  );
}
