import type { ComponentChildren, VNode } from "preact";
import type { DeviceCounts, DeviceLine, DeviceView } from "#projections/fleet/schemas.js";
import type { Page } from "#projections/rows.js";
import { linkWith, useAddress } from "../data/address.js";
import { pathTo } from "../data/http.js";
import { useMay } from "../data/login.js";
import { useData } from "../data/use-data.js";
import { Badge } from "../parts/badge.js";
import { Search } from "../parts/fields.js";
import { counted, NONE, whole, words } from "../parts/format.js";
import { Empty, Heading, Loaded, Panel, Time } from "../parts/page.js";
import { Pager, Table } from "../parts/table.js";
import { Device, NewDevice } from "./device.js";
import { PublishRelease } from "./publishing.js";
import { Rollouts } from "./rollouts.js";

const topics = ["device", "accounts", "releases"];

export function Fleet(): VNode {
  const { devices: after, search, device: chosen } = useAddress().query;
  const isAdmin = useMay("admin");
  const counts = useData(pathTo("GET /console/fleet"), { topics });
  // A device's contact leaves no event.
  const devices = useData(pathTo("GET /console/devices", { query: { search, after, limit: 25 } }), {
    topics,
    everyMs: 15_000,
  });
  const { value } = counts;
  const count =
    value && `${counted(value.devices, "device")}${value.unseen > 0 ? `, ${whole(value.unseen)} not seen yet` : ""}`;
  return (
    <>
      <Heading title="Fleet" beside={<small>{count}</small>}>
        {isAdmin && <NewDevice />}
        {isAdmin && <PublishRelease />}
      </Heading>
      <Rollouts />
      {chosen && <Device key={chosen} serial={chosen} />}
      <div class="columns with-aside short top">
        <Panel title="Devices" tools={<Search label="Search devices" name="search" resets="devices" />}>
          <Loaded data={devices}>{(page) => <Devices {...page} />}</Loaded>
        </Panel>
        <Panel title="Versions in use">
          <Loaded data={counts}>{(loaded) => <Versions {...loaded} />}</Loaded>
        </Panel>
      </div>
    </>
  );
}

function Devices({ items, next }: Page<DeviceLine>): VNode {
  const [{ search, device: chosen }, isAdmin] = [useAddress().query, useMay("admin")];
  if (items.length === 0 && search?.trim())
    return <Empty title="No such device">Search for a part of its serial, its platform, a group or a version.</Empty>;
  if (items.length === 0) {
    return (
      <Empty title="No devices yet">
        {isAdmin ? "Choose New device above, which gives" : "An admin gives"} each one its identity.
      </Empty>
    );
  }
  const versionsText = ({ versions, pins }: DeviceView): string =>
    [
      ...Object.entries(versions).map(([name, version]) => `${name} ${version}`),
      ...Object.entries(pins).map(([name, version]) => `pinned to ${name} ${version}`),
    ].join(", ");
  const lastStep = ({ status, last_report, last_contact_at, failure }: DeviceLine): VNode => {
    const step = last_report?.step ?? (last_contact_at ? "idle" : "not seen");
    return <Badge status={status === "disabled" ? status : failure && step === "installed" ? failure.step : step} />;
  };
  const reportOf = ({ last_report: last, failure }: DeviceLine): ComponentChildren =>
    failure ? (
      <span class="failure">
        {`${failure.resource_name} ${failure.version} ${words(failure.step).toLowerCase()}`}
        {failure.detail && `: ${failure.detail}`}
      </span>
    ) : (
      last && (last.detail ?? `${last.resource_name} ${last.version}`)
    );
  return (
    <>
      <Table
        rows={items}
        keyOf={({ serial }) => serial}
        isChosen={({ serial }) => serial === chosen}
        columns={[
          ["Device", ({ serial }) => <a href={linkWith({ device: serial, reports: undefined })}>{serial}</a>],
          [
            "Platform",
            ({ dev_stage, architecture }) => (dev_stage ? `${dev_stage} · ${architecture}` : NONE),
            "quiet minor",
          ],
          items.some(({ groups }) => groups.length > 0) && ["Groups", ({ groups }) => groups.join(", "), "quiet minor"],
          ["Runs", versionsText, "half wrapped"],
          ["Last step", lastStep],
          ["Report", reportOf, "half wrapped quiet"],
          ["Last contact", ({ last_contact_at }) => (last_contact_at ? <Time of={last_contact_at} /> : NONE), "number"],
        ]}
      />
      <Pager name="devices" next={next} labels={["First", "Next"]} />
    </>
  );
}

function Versions({ devices, versions }: DeviceCounts): VNode {
  if (versions.length === 0)
    return <Empty title="None reported yet">A device says what it runs once its loader starts.</Empty>;
  return (
    <ul class="versions">
      {versions.map(({ resource_name, version, devices: count }, index) => (
        <li key={`${resource_name} ${version}`}>
          {resource_name !== versions[index - 1]?.resource_name && <h3>{resource_name}</h3>}
          <span>{version}</span>
          <progress aria-label={`Devices on ${version}`} value={count} max={devices} />
          <span>{whole(count)}</span>
        </li>
      ))}
    </ul>
  );
}
