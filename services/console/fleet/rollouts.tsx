import type { VNode } from "preact";
import type { Outcome } from "#domain/fleet/events.js";
import type { ReleaseView } from "#projections/fleet/schemas.js";
import { linkWith, useAddress } from "../data/address.js";
import { pathTo } from "../data/http.js";
import { useMay } from "../data/login.js";
import { useData } from "../data/use-data.js";
import { Actor } from "../parts/actor.js";
import { Badge, toneOf } from "../parts/badge.js";
import { whole, words } from "../parts/format.js";
import { Closer, Empty, Facts, Loaded, Panel, Time } from "../parts/page.js";
import { Pager, Table } from "../parts/table.js";
import { ReleaseActions } from "./release-actions.js";

const OUTCOMES: Outcome[] = ["installed", "waiting", "silent", "failed", "rolled_back"];
const topics = ["releases"];

const nameOf = ({ resource_name, version }: ReleaseView): string => `${resource_name} ${version}`;

/** The server calls a release completed once every device may have it, whatever has become of those. */
function ReleaseBadge({ status, devices: { installed, waiting, silent, failed, rolled_back } }: ReleaseView): VNode {
  if (status !== "completed") return <Badge status={status} tone={status === "stopped" ? "bad" : undefined} />;
  if (failed + rolled_back + silent > 0)
    return installed > 0 ? <Badge status="partly failed" tone="warn" /> : <Badge status="failed" />;
  return waiting > 0 || installed === 0 ? <Badge status="on offer" tone="busy" /> : <Badge status={status} />;
}

export function Rollouts(): VNode {
  const { after, release: chosen } = useAddress().query;
  const isAdmin = useMay("admin");
  const releases = useData(pathTo("GET /releases", { query: { order: "newest", after, limit: 8 } }), { topics });
  const wave = ({ wave, wave_percents: percents, groups }: ReleaseView): string =>
    [
      groups && `Only ${groups.join(", ")}`,
      percents.length > 1 && `${wave} of ${percents.length} · ${percents[wave - 1]}%`,
    ]
      .filter(Boolean)
      .join(" · ") || "All at once";
  return (
    <>
      <Panel title="Rollouts">
        <Loaded data={releases}>
          {({ items, next }) =>
            items.length === 0 ? (
              <Empty title="No releases yet">
                {isAdmin ? "Choose Publish above to send" : "An admin publishes"} a model or a container image to the
                devices, all at once or in waves.
              </Empty>
            ) : (
              <>
                <Table
                  rows={items}
                  keyOf={({ release_id }) => release_id}
                  isChosen={({ release_id }) => release_id === chosen}
                  columns={[
                    [
                      "Release",
                      (one) => <a href={linkWith({ release: one.release_id, outcomes: undefined })}>{nameOf(one)}</a>,
                    ],
                    ["Platform", ({ dev_stage, architecture }) => `${dev_stage} · ${architecture}`, "quiet"],
                    ["Status", (one) => <ReleaseBadge {...one} />],
                    ["Wave", wave, "minor"],
                    ["Devices", (one) => <OutcomeBar {...one} />, "wide"],
                    ["Published", ({ published_at }) => <Time of={published_at} />, "number minor"],
                    isAdmin && ["Actions", (one) => <ReleaseActions release={one} listed={items} />, "actions"],
                  ]}
                />
                <Pager next={next} />
              </>
            )
          }
        </Loaded>
      </Panel>
      {chosen && <Release key={chosen} releaseId={chosen} />}
    </>
  );
}

function OutcomeBar({ devices }: ReleaseView): VNode {
  const present = OUTCOMES.filter((outcome) => devices[outcome] > 0);
  const text = present.map((outcome) => `${whole(devices[outcome])} ${words(outcome).toLowerCase()}`).join(", ");
  return (
    <div class="row" title={text}>
      <span class="shares">
        {present.map((outcome) => (
          <i key={outcome} class={toneOf(outcome)} style={{ flexGrow: devices[outcome] }} />
        ))}
      </span>
      <small class="cut">{text || "Offered to none yet"}</small>
    </div>
  );
}

function Release({ releaseId }: { releaseId: string }): VNode {
  const { outcomes: after } = useAddress().query;
  const params = { release_id: releaseId };
  const release = useData(pathTo("GET /releases/:release_id", { params }), { topics });
  const outcomes = useData(pathTo("GET /releases/:release_id/devices", { params, query: { after, limit: 60 } }), {
    topics,
  });
  return (
    <Panel
      title={release.value ? nameOf(release.value) : "Release"}
      tools={<Closer label="Close the release" name="release" />}
    >
      <Loaded data={release}>
        {(one) => (
          <div class="columns">
            <Facts
              of={[
                ["Status", <ReleaseBadge key="status" {...one} />],
                ["Reason", one.reason],
                ["Waves", one.wave_percents.map((percent) => `${percent}%`).join(", ")],
                [
                  "Stops",
                  one.max_failure_percent !== null && `when more than ${one.max_failure_percent}% fail or fall silent`,
                ],
                ["Platform", `${one.dev_stage} · ${one.architecture}`],
                ["Published by", <Actor key="by" of={one.published_by} />],
                ["Size", `${whole(one.size_bytes)} bytes`],
                ["SHA-256", <code key="hash">{one.sha256}</code>],
              ]}
            />
            <Loaded data={outcomes}>
              {({ items, next }) => (
                <div class="stack">
                  <ul class="outcomes" aria-label="Devices that were offered it">
                    {items.map(({ serial, outcome }) => (
                      <li key={serial}>
                        <a href={linkWith({ device: serial, reports: undefined })}>{serial}</a>{" "}
                        <Badge status={outcome} />
                      </li>
                    ))}
                  </ul>
                  <Pager name="outcomes" next={next} labels={["First", "Next"]} />
                </div>
              )}
            </Loaded>
          </div>
        )}
      </Loaded>
    </Panel>
  );
}
