import type { VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { DEVICE_CONF_PATH, formatDeviceConf } from "#domain/fleet/device-conf.js";
import { namesIn } from "#domain/names.js";
import type { DeviceView, ReportView } from "#projections/fleet/schemas.js";
import type { Page } from "#projections/rows.js";
import { useAddress } from "../data/address.js";
import { api, pathTo, save } from "../data/http.js";
import { useMay } from "../data/login.js";
import { useData } from "../data/use-data.js";
import type { Fields, Once } from "../parts/action.js";
import { Action } from "../parts/action.js";
import { Badge } from "../parts/badge.js";
import { Field } from "../parts/fields.js";
import { words } from "../parts/format.js";
import { Closer, Empty, Facts, Loaded, Panel, Time } from "../parts/page.js";
import { Pager, Table } from "../parts/table.js";
import { tell } from "../parts/toasts.js";

const topics = ["device", "accounts", "releases"];

export function NewDevice(): VNode {
  async function provision({ server = "" }: Fields, once: Once): Promise<void> {
    const { signing_key: signingKey } = await api.request("GET /fleet");
    const { serial, email, password } = await api.request("POST /devices", once);
    save(
      new Blob([formatDeviceConf({ server: server.replace(/\/+$/, ""), email, password, signingKey })]),
      "device.conf",
    );
    tell(`${serial} is made, and its device.conf is saved.`);
  }
  return (
    <Action
      label="New device"
      question="Give a device its identity"
      answer="Make it, and save its file"
      run={provision}
    >
      <p>
        It gets the next serial, for good. Put the file on the device as <code>/{DEVICE_CONF_PATH}</code>, readable only
        by its loader. It holds a password that is not shown again.
      </p>
      <Field
        label="Server"
        name="server"
        type="url"
        defaultValue={location.origin + location.pathname}
        required
        hint="As the device reaches it."
      />
    </Action>
  );
}

export function Device({ serial }: { serial: string }): VNode {
  const [{ reports: after }, isAdmin, params] = [useAddress().query, useMay("admin"), { serial }];
  const device = useData(pathTo("GET /devices/:serial", { params }), { topics, everyMs: 15_000 });
  const reports = useData(
    pathTo("GET /devices/:serial/reports", { params, query: { order: "newest", after, limit: 10 } }),
    { topics },
  );
  const top = useRef<HTMLDivElement>(null);
  useEffect(() => top.current?.scrollIntoView({ block: "nearest" }), [device.value === undefined]);
  const tools = (
    <>
      {isAdmin && device.value && <DeviceActions {...device.value} />}
      <Closer label="Close the device" name="device" />
    </>
  );
  const listed = (versions: Record<string, string>): string =>
    Object.entries(versions)
      .map((pair) => pair.join(" "))
      .join(", ");
  return (
    <Panel title={serial} tools={tools}>
      <div class="columns" ref={top}>
        <div>
          <Loaded data={device}>
            {({ status, dev_stage, architecture, groups, versions, pins, last_contact_at }) => (
              <Facts
                of={[
                  ["Account", words(status)],
                  ["Platform", dev_stage && `${dev_stage} · ${architecture}`],
                  ["Groups", groups.join(", ")],
                  ["Runs", listed(versions)],
                  ["Pinned to", listed(pins)],
                  ["Last contact", last_contact_at ? <Time of={last_contact_at} /> : "Never"],
                ]}
              />
            )}
          </Loaded>
        </div>
        <div>
          <Loaded data={reports}>{(page) => <Reports {...page} />}</Loaded>
        </div>
      </div>
    </Panel>
  );
}

function Reports({ items, next }: Page<ReportView>): VNode {
  if (items.length === 0) return <Empty title="No reports yet">It reports each step of an update.</Empty>;
  return (
    <>
      <Table
        rows={items}
        keyOf={({ reported_at, step }) => reported_at + step}
        columns={[
          ["Time", ({ reported_at }) => <Time of={reported_at} />],
          ["Step", ({ step }) => <Badge status={step} />],
          [
            "Report",
            ({ resource_name, version, detail }) => `${resource_name} ${version}${detail ? `: ${detail}` : ""}`,
            "wide wrapped",
          ],
        ]}
      />
      <Pager name="reports" next={next} />
    </>
  );
}

function DeviceActions({ serial, status, groups, versions, pins }: DeviceView): VNode {
  const params = { serial };
  const setGroups = (fields: Fields) =>
    api.request("PUT /devices/:serial/groups", { params, body: { groups: namesIn(fields.groups ?? "") } });
  const pin = ({ resource_name = "", version }: Fields) =>
    api.request("PUT /devices/:serial/pins/:resource_name", {
      params: { serial, resource_name },
      body: { version: version || undefined },
    });
  return (
    <>
      <Action label="Groups" question={`The groups of ${serial}`} answer="Save" run={setGroups}>
        <Field
          label="Groups"
          name="groups"
          defaultValue={groups.join(", ")}
          hint="With commas. It installs what its groups are offered."
        />
      </Action>
      <Action label="Pin" question={`Pin ${serial} to a version`} run={pin}>
        <Field label="Resource" name="resource_name" defaultValue={Object.keys(versions)[0]} required />
        <Field label="Version" name="version" hint="Empty keeps what it runs. Any other is installed at once." />
      </Action>
      {Object.keys(pins).map((resource_name) => (
        <Action
          key={resource_name}
          label={`Unpin ${resource_name}`}
          question={`Unpin ${resource_name} on ${serial}?`}
          answer="Unpin"
          run={() => api.request("DELETE /devices/:serial/pins/:resource_name", { params: { serial, resource_name } })}
        >
          <p>It installs the newest release that it may have.</p>
        </Action>
      ))}
      {status === "enabled" ? (
        <Action
          key="disable"
          label="Disable"
          kind="danger"
          question={`Disable ${serial}?`}
          run={() => api.request("DELETE /devices/:serial", { params })}
        >
          <p>It is signed out, and gets no updates until you enable it again.</p>
        </Action>
      ) : (
        <Action key="enable" label="Enable" run={() => api.request("POST /devices/:serial/enable", { params })} />
      )}
    </>
  );
}
