import type { VNode } from "preact";
import type { InstructionView, Trace } from "#projections/microscopes/schemas.js";
import { go, linkTo } from "../data/address.js";
import { api, pathTo } from "../data/http.js";
import { useMay } from "../data/login.js";
import { useData } from "../data/use-data.js";
import { Action } from "../parts/action.js";
import { Badge } from "../parts/badge.js";
import { words } from "../parts/format.js";
import { Facts, Heading, Json, Loaded, Notice, Panel, Time } from "../parts/page.js";
import { InstructionActions, titleOf } from "./actions.js";
import { Timeline } from "./timeline.js";

export function Instruction({ instructionId }: { instructionId: string }): VNode {
  const topics = ["session"];
  const path = pathTo("GET /instructions/:instruction_id/trace", { params: { instruction_id: instructionId } });
  const trace = useData(path, { topics });
  const [instruction, mayOperate] = [trace.value?.instruction, useMay("operator")];
  const trail: [string, string][] = [["Sessions", linkTo(["sessions"])]];
  if (instruction) {
    // Its session is known only now.
    topics[0] = `session/${instruction.session_id}`;
    trail.push([instruction.session_id, linkTo(["sessions", instruction.session_id])]);
  }
  const title = instruction
    ? `No. ${instruction.sequence_number}: ${titleOf(instruction.instruction_type)}`
    : "Instruction";
  return (
    <>
      <Heading title={title} trail={trail} beside={instruction && <Badge status={instruction.status} />}>
        {trace.value &&
          mayOperate &&
          (instruction?.finished_at ? (
            <Resend {...trace.value} />
          ) : (
            <InstructionActions {...trace.value.instruction} />
          ))}
      </Heading>
      {trace.value?.copies.map(({ instruction_id, sequence_number, status, finished_at }) => (
        <Notice key={instruction_id} tone="warn">
          {finished_at ? "It was sent again, as " : "A copy is on its way, as "}
          <a href={linkTo(["instructions", instruction_id])}>No. {sequence_number}</a> <Badge status={status} />
        </Notice>
      ))}
      <Loaded data={trace}>
        {(value) => (
          <div class="columns wide-left top">
            <Panel title="Trace">
              <Timeline {...value} />
            </Panel>
            <div class="stack">
              <Panel title="Details">
                <Details {...value.instruction} />
              </Panel>
              <Panel title="Payload">
                <Json label="The payload as JSON" of={value.instruction.payload} />
              </Panel>
              {Object.keys(value.instruction.metadata).length > 0 && (
                <Panel title="Metadata">
                  <Json label="The metadata as JSON" of={value.instruction.metadata} />
                </Panel>
              )}
            </div>
          </div>
        )}
      </Loaded>
    </>
  );
}

function Resend({ instruction: { instruction_id, sequence_number, status }, copies }: Trace): VNode | null {
  async function resend(): Promise<void> {
    // A second tab that has not heard of this copy yet gets the same one.
    const idempotencyKey = `resend ${copies.length} ${encodeURIComponent(instruction_id)}`;
    const copy = await api.request("POST /instructions/:instruction_id/resend", {
      params: { instruction_id },
      idempotencyKey,
    });
    go(linkTo(["instructions", copy.instruction_id]));
  }
  if (copies.some(({ finished_at }) => !finished_at)) return null;
  const done = copies.findLast((copy) => copy.status === "processed");
  return (
    <Action
      label="Resend"
      question={`Send instruction ${sequence_number} again?`}
      run={resend}
      done="A copy is on its way."
    >
      <p>
        This makes a new instruction with the same payload.{" "}
        {done && `The agent has carried out No. ${done.sequence_number}, a copy of it, so it would be done twice. `}
        {status === "processed" && "The agent has carried this one out, so it would be done twice."}
        {status === "failed" && "This one may have been carried out in part, so check the microscope first."}
      </p>
    </Action>
  );
}

function Details(one: InstructionView): VNode {
  const { correlation_id, resend_of } = one;
  const events = { stream: `session/${one.session_id}`, instruction_id: one.instruction_id };
  const correlation = <code>{correlation_id}</code>;
  return (
    <Facts
      of={[
        ["Type", <code key="type">{one.instruction_type}</code>],
        ["Agent", one.agent_id],
        ["Priority", words(one.priority)],
        ["Attempts", one.attempt],
        ["Expires", !one.delivered_at && !one.finished_at && <Time of={one.expires_at} />],
        ["Copy of", resend_of && <a href={linkTo(["instructions", resend_of])}>the original</a>],
        ["Id", <code key="id">{one.instruction_id}</code>],
        ["Events", useMay("auditor") && <a href={linkTo(["log"], events)}>in the log</a>],
        [
          "Correlation",
          useMay("auditor") ? <a href={linkTo(["log"], { correlation_id })}>{correlation}</a> : correlation,
        ],
      ]}
    />
  );
}
