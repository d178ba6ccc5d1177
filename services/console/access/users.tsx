import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { ROLES } from "#domain/access/roles.js";
import type { UserView } from "#projections/fleet/schemas.js";
import { useAddress } from "../data/address.js";
import { api, pathTo } from "../data/http.js";
import { useData } from "../data/use-data.js";
import type { Fields, Once } from "../parts/action.js";
import { Action } from "../parts/action.js";
import { Badge } from "../parts/badge.js";
import { Field } from "../parts/fields.js";
import { words } from "../parts/format.js";
import { Empty, Loaded, Panel, Time } from "../parts/page.js";
import { Pager, Table } from "../parts/table.js";
import type { OfferedRole } from "./role-field.js";
import { PEOPLE_ROLES, RoleField } from "./role-field.js";

export function Users(): VNode {
  const { users: after } = useAddress().query;
  const role = ROLES.filter((one) => one !== "CompanionPC");
  const users = useData(pathTo("GET /users", { query: { role, after, limit: 25 } }), { topics: ["accounts"] });
  return (
    <Panel title="Users" tools={<NewUser />}>
      <Loaded data={users}>
        {({ items, next }) =>
          items.length === 0 ? (
            <Empty title="No users yet">Choose New user, and that person signs in with an email and a password.</Empty>
          ) : (
            <>
              <Table
                rows={items}
                keyOf={({ email }) => email}
                columns={[
                  ["Email", ({ email }) => email, "wide"],
                  ["Role", (user) => words(user.role)],
                  ["Status", ({ status }) => <Badge status={status} />],
                  ["Made", ({ created_at }) => <Time of={created_at} />, "number minor"],
                  ["Actions", (user) => <UserActions {...user} />, "actions"],
                ]}
              />
              <Pager name="users" next={next} labels={["First", "Next"]} />
            </>
          )
        }
      </Loaded>
    </Panel>
  );
}

function PasswordField(): VNode {
  return (
    <Field
      label="Password"
      name="password"
      type="password"
      autocomplete="new-password"
      minLength={8}
      required
      hint="At least 8 characters."
    />
  );
}

function NewUser(): VNode {
  const [role, setRole] = useState<OfferedRole>("operator");
  const create = ({ email = "", password = "" }: Fields, once: Once) =>
    api.request("POST /users", { body: { email, password, role }, ...once });
  return (
    <Action label="New user" question="Make a user" answer="Make" run={create} done="The user can sign in.">
      <Field
        label="Email"
        name="email"
        inputMode="email"
        autocomplete="off"
        required
        hint="Neither it nor the role can be changed later."
      />
      <PasswordField />
      <RoleField roles={PEOPLE_ROLES} value={role} onChange={setRole} />
    </Action>
  );
}

function UserActions({ email, status }: UserView): VNode {
  const params = { email };
  if (status === "disabled")
    return (
      <Action
        label="Enable"
        name={`Enable ${email}`}
        run={() => api.request("POST /users/:email/enable", { params })}
      />
    );
  return (
    <>
      <Action
        label="New password"
        name={`New password for ${email}`}
        question={`Give ${email} a new password`}
        answer="Save"
        run={({ password = "" }) => api.request("PUT /users/:email/password", { params, body: { password } })}
        done="The password is changed."
      >
        <p>They are signed out everywhere.</p>
        <PasswordField />
      </Action>
      <Action
        label="Disable"
        name={`Disable ${email}`}
        kind="danger"
        question={`Disable ${email}?`}
        run={() => api.request("DELETE /users/:email", { params })}
      >
        <p>They are signed out everywhere, and cannot sign in until you enable them again.</p>
      </Action>
    </>
  );
}
