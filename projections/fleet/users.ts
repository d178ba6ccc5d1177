import type { AccountEvent } from "#domain/access/accounts.js";
import type { Role } from "#domain/access/roles.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import { type Change, table } from "#infra/postgres/changes.js";
import type { Database } from "#infra/postgres/database.js";
import { type Page, type PageRequest, pageBy, positionOf, timeOf } from "../rows.js";
import type { UserView } from "./schemas.js";

type UserRow = Omit<UserView, "status"> & { position: number };
type ChangeRow = { position: number } & Record<"email" | "change" | "changed_by" | "changed_at", string>;

const CHANGES: Readonly<Partial<Record<AccountEvent["type"], string>>> = {
  AccountOpened: "opened",
  PasswordReset: "password_reset",
  AccountDisabled: "disabled",
  AccountEnabled: "enabled",
};

export const users = table<UserRow>()("users", "email");
export const userHistory = table<ChangeRow>()("user_changes", "position");

export function userChanges(event: RecordedEvent<AccountEvent>): Change[] {
  const { body, actor: changed_by } = event;
  const change = CHANGES[body.type];
  if (!change || !("email" in body)) return [];
  const row = { position: positionOf(event), email: body.email, change, changed_by };
  return [...accountChanges(event), userHistory.insert({ ...row, changed_at: timeOf(event) })];
}

function accountChanges(event: RecordedEvent<AccountEvent>): Change[] {
  const { body } = event;
  switch (body.type) {
    case "AccountOpened": {
      const { email, role, agentId: agent_id, serial } = body;
      return [users.insert({ email, position: positionOf(event), role, agent_id, serial, created_at: timeOf(event) })];
    }
    case "AccountDisabled":
      return [users.update(body.email, { disabled_at: timeOf(event) })];
    case "AccountEnabled":
      return [users.update(body.email, { disabled_at: null })];
    default:
      return [];
  }
}

export async function listUsers(
  database: Database,
  roles: Role[] | undefined,
  page: PageRequest,
): Promise<Page<UserView>> {
  const all = database.withTables<{ users: UserRow }>().selectFrom("users").selectAll();
  const { items, next } = await pageBy("position", roles ? all.where("role", "in", roles) : all, page);
  return {
    items: items.map(({ position: _, ...row }) => ({ ...row, status: row.disabled_at ? "disabled" : "enabled" })),
    next,
  };
}

/** The positions of one account's events. All accounts share a stream, so the stream cannot tell them. */
export async function positionsOfAccount(database: Database, email: string): Promise<number[]> {
  const query = database.withTables<{ user_changes: ChangeRow }>().selectFrom("user_changes").select("position");
  return (await query.where("email", "=", email).execute()).map(({ position }) => position);
}
