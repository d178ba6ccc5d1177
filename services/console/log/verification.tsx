import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import type { CheckState } from "../../audit/schemas.js";
import { api, download, pathTo } from "../data/http.js";
import { Action } from "../parts/action.js";
import { moment, whole } from "../parts/format.js";
import { Notice } from "../parts/page.js";

/** The buttons for the heading, and what they lead to. */
export function useVerification(): { button: VNode; outcome: ComponentChildren } {
  const [check, setCheck] = useState<CheckState>();

  /** The server holds each answer back for up to a second while it works. */
  async function verify(): Promise<void> {
    try {
      for (let isRunning = true; isRunning; ) {
        const state = await api.request("GET /audit/verification");
        setCheck(state);
        isRunning = state.status === "running";
      }
    } catch (error) {
      setCheck(undefined);
      throw error;
    }
  }

  return {
    button: (
      <>
        <Action
          label="Save a checkpoint"
          run={() => download(pathTo("GET /audit/checkpoint"), "fieldcast-checkpoint.json")}
        />
        <Action label="Verify the log" kind="primary" run={verify} />
      </>
    ),
    outcome: check && <Outcome {...check} />,
  };
}

function Outcome({ status, message, checked, total, finished_at }: CheckState): VNode {
  if (status === "running") {
    return (
      <div class="panel padded row">
        <progress aria-label="Checked" value={checked} max={total || 1} /> {whole(checked)} of {whole(total)} commits
        are checked.
      </div>
    );
  }
  return (
    <Notice tone={status === "passed" ? "good" : status === "failed" ? "bad" : "warn"}>
      <strong>{message}</strong> This is the server's own check{finished_at && `, as of ${moment(finished_at)}`}. For
      one that needs no trust in it, run <code>fieldcast audit verify</code>.
    </Notice>
  );
}
