import type { VNode } from "preact";
import { INSTRUCTION_STATUSES, type InstructionStatus } from "#domain/microscopes/events.js";
import type { InstructionLine } from "#projections/microscopes/console/schemas.js";
import type { SessionView } from "#projections/microscopes/schemas.js";
import type { Answer, Input } from "../../client/api.js";
import { adjust, linkTo, linkWith, useAddress } from "../data/address.js";
import { pathTo } from "../data/http.js";
import { useMay } from "../data/login.js";
import { type Data, useData } from "../data/use-data.js";
import { Badge } from "../parts/badge.js";
import { Select } from "../parts/fields.js";
import { whole, words } from "../parts/format.js";
import { Empty, Loaded, Panel, Time } from "../parts/page.js";
import { type Column, Pager, Table } from "../parts/table.js";
import { InstructionActions, titleOf } from "./actions.js";
import { useAsOf } from "./as-of.js";

const COLUMNS: Column<InstructionLine>[] = [
  ["No.", ({ sequence_number }) => sequence_number, "number"],
  ["Instruction", (one) => <a href={linkTo(["instructions", one.instruction_id])}>{titleOf(one.instruction_type)}</a>],
  ["Square", ({ gridsquare_id }) => gridsquare_id],
  ["Why", ({ why }) => why ?? "Sent by a person or a program", "wide quiet"],
  ["Made", ({ created_at }) => <Time of={created_at} />, "number minor"],
];
const AWAITING = "awaiting_approval";
const keyOf = ({ instruction_id }: InstructionLine): string => instruction_id;

const LIST = "GET /console/sessions/:session_id/instructions";

function useLines(session_id: string, query: Input<typeof LIST>["query"]): Data<Answer<typeof LIST>> {
  const { as_of, following } = useAsOf(`session/${session_id}`);
  return useData(pathTo(LIST, { params: { session_id }, query: { ...query, as_of } }), following);
}

export function Approvals({ session }: { session: SessionView }): VNode {
  // Oldest first, so that a new one moves no button.
  const lines = useLines(session.session_id, { status: AWAITING, order: "oldest", limit: 50 });
  const actions: Column<InstructionLine> | false = useMay("operator") && [
    "Actions",
    (one) => <InstructionActions {...one} />,
    "actions",
  ];
  const count = <span class="count">{whole(session.counts.awaiting_approval)}</span>;
  return (
    <Panel title="Awaiting approval" class="asking" tools={count}>
      <Loaded data={lines}>
        {({ items, next }) => (
          <>
            <Table rows={items} keyOf={keyOf} columns={[...COLUMNS, actions]} />
            {next !== null && (
              <footer class="pager">
                <small>These are the oldest {items.length}.</small>
                <a href={linkWith({ status: AWAITING, after: undefined })}>List the newer ones under Instructions →</a>
              </footer>
            )}
          </>
        )}
      </Loaded>
    </Panel>
  );
}

export function Instructions({ session: { session_id, counts } }: { session: SessionView }): VNode {
  const { status = "", after } = useAddress().query;
  // The server checks what the address holds.
  const lines = useLines(session_id, { status: status as InstructionStatus, after, limit: 25 });
  const actions: Column<InstructionLine> | false = useMay("operator") && [
    "Actions",
    (one) => (one.status === "queued" || status === AWAITING) && <InstructionActions {...one} />,
    "actions",
  ];
  const total = Object.values(counts).reduce((sum, count) => sum + count, 0);
  const filter = (
    <Select
      label="Status"
      value={status}
      options={[
        ["", `All (${whole(total)})`],
        ...INSTRUCTION_STATUSES.map((one): [string, string] => [one, `${words(one)} (${whole(counts[one])})`]),
      ]}
      onChange={(chosen) => adjust({ status: chosen, after: undefined })}
    />
  );
  return (
    <Panel title="Instructions" tools={filter}>
      <Loaded data={lines}>
        {({ items, next }) => (
          <>
            {items.length > 0 ? (
              <Table
                rows={items}
                keyOf={keyOf}
                columns={[...COLUMNS, ["Status", (one) => <Badge {...one} />], actions]}
              />
            ) : total > 0 ? (
              <Empty title="None with this status">Choose another above.</Empty>
            ) : (
              <Empty title="No instructions yet">
                They follow from the results that a pipeline posts, or that an admin gives to Feed results.
              </Empty>
            )}
            <Pager next={next} />
          </>
        )}
      </Loaded>
    </Panel>
  );
}
