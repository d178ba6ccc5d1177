import type { VNode } from "preact";
import type { Outcome } from "#domain/fleet/events.js";
import { namesIn } from "#domain/names.js";
import type { ReleaseView } from "#projections/fleet/schemas.js";
import { linkWith, useAddress } from "../data/address.js";
import { api, pathTo } from "../data/http.js";
import { useMay } from "../data/login.js";
import { useData } from "../data/use-data.js";
import { Action, type Fields } from "../parts/action.js";
import { Badge, toneOf } from "../parts/badge.js";
import { Field } from "../parts/fields.js";
import { whole, words } from "../parts/format.js";
import { Closer, Empty, Facts, Loaded, Panel, Time } from "../parts/page.js";
import { Pager, Table } from "../parts/table.js";

const OUTCOMES: Outcome[] = ["installed", "waiting", "silent", "failed", "rolled_back"];
const topics = ["releases"];

export const nameOf = ({ resource_name, version }: ReleaseView): string => `${resource_name} ${version}`;

function ReleaseBadge({ status }: ReleaseView): VNode {
  return <Badge status={status} tone={status === "stopped" ? "bad" : undefined} />;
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
              <Empty title="No releases yet" command="fieldcast publish --help">
                An admin publishes a model or a container image, to all devices or in waves:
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
                    ["Platform", ({ dev_stage, architecture }) => `${dev_stage} · ${architecture}`, "quiet minor"],
                    ["Status", (one) => <ReleaseBadge {...one} />],
                    ["Wave", wave, "minor"],
                    ["Devices", (one) => <OutcomeBar {...one} />, "wide"],
                    ["Published", ({ published_at }) => <Time of={published_at} />, "number minor"],
                    isAdmin && ["Actions", (one) => <ReleaseActions {...one} />, "actions"],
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

function ReleaseActions(release: ReleaseView): VNode {
  const { release_id, status, groups, devices } = release;
  const name = nameOf(release);
  const params = { release_id };
  const post = (action: "pause" | "withdraw") => (fields: Fields) =>
    api.request(`POST /releases/:release_id/${action}`, { params, body: { reason: fields.reason || undefined } });
  const reason = <Field label="Reason" name="reason" maxLength={1000} hint="Optional. It is kept in the log." />;
  return (
    <>
      {status === "running" && (
        <Action
          label="Pause"
          name={`Pause ${name}`}
          question={`Pause ${name}?`}
          run={post("pause")}
          done="The rollout is paused."
        >
          <p>Devices that have not installed it are no longer offered it.</p>
          {reason}
        </Action>
      )}
      {status === "running" && groups && (
        <Action
          label="Promote"
          name={`Promote ${name}`}
          question={`Promote ${name}?`}
          run={({ more }) =>
            api.request("POST /releases/:release_id/promote", {
              params,
              body: { groups: more ? namesIn(more) : undefined },
            })
          }
          done="The release is promoted."
        >
          <p>So far only {groups.join(" and ")} may have it.</p>
          <Field label="Groups" name="more" hint="With commas. Leave it empty, and every device may have it." />
        </Action>
      )}
      {status === "completed" && devices.failed + devices.rolled_back > 0 && (
        <Action
          label="Retry"
          name={`Retry ${name}`}
          run={() => api.request("POST /releases/:release_id/retry", { params })}
          done="The devices that failed try again."
        />
      )}
      {(status === "paused" || status === "stopped") && (
        <Action
          label="Resume"
          name={`Resume ${name}`}
          question={`Resume ${name}?`}
          run={() => api.request("POST /releases/:release_id/resume", { params })}
          done="The rollout goes on."
        >
          <p>Devices that failed try again, and the places of silent ones go to others.</p>
        </Action>
      )}
      {status !== "withdrawn" && (
        <Action
          label="Withdraw"
          name={`Withdraw ${name}`}
          kind="danger"
          question={`Withdraw ${name}?`}
          run={post("withdraw")}
          done="The release is withdrawn."
        >
          <p>No device is offered this version any more.</p>
          {reason}
        </Action>
      )}
    </>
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
                ["Published by", one.published_by],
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
                        {serial} <Badge status={outcome} />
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
