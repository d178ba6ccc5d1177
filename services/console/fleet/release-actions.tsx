import type { VNode } from "preact";
import { namesIn } from "#domain/names.js";
import type { ReleaseView } from "#projections/fleet/schemas.js";
import { api } from "../data/http.js";
import type { Fields } from "../parts/action.js";
import { Action } from "../parts/action.js";
import { Field, ReasonField } from "../parts/fields.js";
import { counted } from "../parts/format.js";

const platformOf = ({ dev_stage, architecture }: ReleaseView): string => `${dev_stage} on ${architecture}`;

/** `listed` are the releases around it, newest first. */
export function ReleaseActions({ release, listed }: { release: ReleaseView; listed: ReleaseView[] }): VNode {
  const { release_id, resource_name, version, status, groups, devices } = release;
  const name = `${resource_name} ${version} for ${platformOf(release)}`;
  const newest = listed.find(
    (one) =>
      one.resource_name === resource_name &&
      platformOf(one) === platformOf(release) &&
      !["withdrawn", "superseded"].includes(one.status),
  );
  const params = { release_id };
  const post = (action: "pause" | "withdraw") => (fields: Fields) =>
    api.request(`POST /releases/:release_id/${action}`, { params, body: { reason: fields.reason || undefined } });
  return (
    <>
      {(status === "running" || (status === "completed" && release === newest)) && (
        <Action
          label="Pause"
          name={`Pause ${name}`}
          question={`Pause ${name}?`}
          run={post("pause")}
          done="The rollout is paused."
        >
          <p>Devices that have not installed it are no longer offered it.</p>
          <ReasonField />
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
          <p>
            So far only {groups.join(" and ")} may have it. This cannot be taken back, except by withdrawing the
            release.
          </p>
          <Field label="Groups" name="more" hint="With commas. Leave it empty, and every device may have it." />
        </Action>
      )}
      {status === "completed" && devices.failed + devices.rolled_back > 0 && (
        <Action
          label="Retry"
          name={`Retry ${name}`}
          question={`Retry ${name}?`}
          run={() => api.request("POST /releases/:release_id/retry", { params })}
          done="The devices that failed try again."
        >
          <p>
            It is offered again to the {counted(devices.failed + devices.rolled_back, "device")} on which it failed.
          </p>
        </Action>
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
      {newest?.version !== version && (
        <Action
          label="Go back"
          name={`Go back to ${name}`}
          question={`Go back to ${name}?`}
          run={(_, once) => api.request("POST /releases/:release_id/reissue", { params, ...once })}
          done="It is the newest release again."
        >
          <p>It becomes the newest release, and every device of that platform installs it at once.</p>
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
          <p>
            No device of that platform is offered this version any more. Those that have it keep it, until you go back
            to another.
          </p>
          <ReasonField />
        </Action>
      )}
    </>
  );
}
