import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Answer, Item } from "../../client/api.js";
import { useAddress } from "../data/address.js";
import { api, pathTo } from "../data/http.js";
import { useData } from "../data/use-data.js";
import type { Fields, Once } from "../parts/action.js";
import { Action } from "../parts/action.js";
import { keyName } from "../parts/actor.js";
import { Badge } from "../parts/badge.js";
import { Field } from "../parts/fields.js";
import { timeIn, words } from "../parts/format.js";
import { Empty, Loaded, Notice, Panel, Time } from "../parts/page.js";
import { Pager, Table } from "../parts/table.js";
import type { OfferedRole } from "./role-field.js";
import { PEOPLE_ROLES, RoleField } from "./role-field.js";

type Key = Item<"GET /keys">;
type NewKey = Answer<"POST /keys">;

const nameOf = (key: Key): string => (key.user ? `${key.user}, by single sign-on` : keyName(key));

function limitsOf({ agent_ids, session_ids, flight_ids, agent_id }: Key): string {
  if (!session_ids) return agent_id ?? "";
  return [...(agent_ids ?? []), ...session_ids, ...(flight_ids ?? [])].join(", ") || "Nothing";
}

function Expiry({ expires_at }: Key): VNode {
  if (!expires_at) return <>Never</>;
  return Date.parse(expires_at) < Date.now() ? <Badge status="expired" /> : <Time of={expires_at} />;
}

export function Keys(): VNode {
  const { keys: after } = useAddress().query;
  const keys = useData(pathTo("GET /keys", { query: { after, limit: 25 } }), { topics: ["access"] });
  const [made, setMade] = useState<NewKey>();
  return (
    <Panel title="Keys" tools={<MakeKey onMade={setMade} />}>
      {made && <Secret made={made} onDone={() => setMade(undefined)} />}
      <Loaded data={keys}>
        {({ items, next }) =>
          items.length === 0 ? (
            <Empty title="No keys yet">Choose New key, for each agent, pipeline or visitor.</Empty>
          ) : (
            <>
              <Table
                rows={items}
                keyOf={({ key_id }) => key_id}
                columns={[
                  ["Name", nameOf, "half"],
                  ["Role", ({ role }) => words(role)],
                  ["Only for", limitsOf, "half wrapped quiet"],
                  ["Id", ({ key_id }) => <code>{key_id}</code>, "quiet minor"],
                  ["Expires", (key) => <Expiry {...key} />, "number"],
                  ["Actions", (key) => <Revoke of={key} />, "actions"],
                ]}
              />
              <Pager name="keys" next={next} labels={["First", "Next"]} />
            </>
          )
        }
      </Loaded>
    </Panel>
  );
}

function Revoke({ of: key }: { of: Key }): VNode {
  const [name, params] = [nameOf(key), { key_id: key.key_id }];
  return (
    <Action
      label="Revoke"
      name={`Revoke ${name}`}
      kind="danger"
      question={`Revoke ${name}?`}
      run={() => api.request("DELETE /keys/:key_id", { params })}
      done="The key is revoked."
    >
      <p>
        The key that begins <code>fc_{key.key_id}</code> stops working at once, and for good. Whatever uses it is cut
        off.
      </p>
    </Action>
  );
}

function MakeKey({ onMade }: { onMade(key: NewKey): void }): VNode {
  const { agent } = useAddress().query;
  const [role, setRole] = useState<OfferedRole>(agent ? "agent" : "operator");
  async function make({ name, agent_id, expires_at, sessions, flights }: Fields, once: Once): Promise<void> {
    const idsIn = (list?: string): string[] | undefined =>
      list ? list.split(",").flatMap((id) => id.trim() || []) : undefined;
    const limits = { session_ids: idsIn(sessions), flight_ids: idsIn(flights), expires_at: timeIn(expires_at) };
    onMade(await api.request("POST /keys", { body: { role, name, agent_id, ...limits }, ...once }));
  }
  return (
    <Action label="New key" kind="primary" question="Make a key" answer="Make" run={make}>
      <Field
        label="Name"
        name="name"
        defaultValue={agent}
        required
        hint="Who or what holds it. The log and the views show this."
      />
      <RoleField roles={[...PEOPLE_ROLES, "agent", "pipeline"]} value={role} onChange={setRole} />
      {role === "agent" && <Field label="Agent" name="agent_id" defaultValue={agent} required />}
      <Field label="Expires" name="expires_at" type="datetime-local" hint="Optional." />
      {role !== "admin" && PEOPLE_ROLES.includes(role) && (
        <div class="fields">
          <Field label="Only these sessions" name="sessions" hint="Ids, with commas. For a visitor." />
          <Field label="Only these flights" name="flights" />
        </div>
      )}
    </Action>
  );
}

function Secret({ made: { key, agent_id }, onDone }: { made: NewKey; onDone(): void }): VNode {
  const url = (location.origin + location.pathname).replace(/\/$/, "");
  return (
    <Notice tone="warn">
      <div class="row apart">
        <strong>Copy the key now. It is not shown again.</strong>
        <button type="button" onClick={onDone}>
          I have it
        </button>
      </div>
      <code class="command block">{key}</code>
      {agent_id && (
        <>
          On the microscope's workstation, set <code>FIELDCAST_KEY</code> to it, and run:
          <code class="command block">
            fieldcast agent --url {url} --agent-id {/^[\w.-]+$/.test(agent_id) ? agent_id : "AGENT"} --stay --watch DIR
          </code>
        </>
      )}
    </Notice>
  );
}
