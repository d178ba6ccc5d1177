import type { VNode } from "preact";
import type { InstructionView } from "#projections/microscopes/schemas.js";
import { go, linkTo } from "../data/address.js";
import { api, pathTo } from "../data/http.js";
import { useMay } from "../data/login.js";
import { useData } from "../data/use-data.js";
import { Action } from "../parts/action.js";
import { Badge } from "../parts/badge.js";
import { words } from "../parts/format.js";
import { Facts, Heading, Json, Loaded, Panel, Time } from "../parts/page.js";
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
        {instruction &&
          mayOperate &&
          (instruction.finished_at ? <Resend {...instruction} /> : <InstructionActions {...instruction} />)}
      </Heading>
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

function Resend({ instruction_id, sequence_number, status }: InstructionView): VNode {
  async function resend(): Promise<void> {
    const copy = await api.request("POST /instructions/:instruction_id/resend", { params: { instruction_id } });
    go(linkTo(["instructions", copy.instruction_id]));
  }
  return (
    <Action
      label="Resend"
      question={`Send instruction ${sequence_number} again?`}
      run={resend}
      done="A copy is on its way."
    >
      <p>
        This makes a new instruction with the same payload.{" "}
        {status === "processed" && "The agent has carried this one out, so it would be done twice."}
        {status === "failed" && "This one may have been carried out in part, so check the microscope first."}
      </p>
    </Action>
  );
}

function Details(one: InstructionView): VNode {
  const { correlation_id, resend_of } = one;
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
        [
          "Correlation",
          useMay("auditor") ? <a href={linkTo(["log"], { correlation_id })}>{correlation}</a> : correlation,
        ],
      ]}
    />
  );
}
