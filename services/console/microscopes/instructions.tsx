import type { VNode } from "preact";
import { INSTRUCTION_STATUSES } from "#domain/microscopes/events.js";
import type { InstructionLine } from "#projections/microscopes/console/schemas.js";
import type { SessionView } from "#projections/microscopes/schemas.js";
import type { Page } from "#projections/rows.js";
import { adjust, linkTo, linkWith, type Query, useAddress, withQuery } from "../data/address.js";
import { route } from "../data/http.js";
import { useMay } from "../data/login.js";
import { type Data, useData } from "../data/use-data.js";
import { Badge } from "../parts/badge.js";
import { Select } from "../parts/fields.js";
import { whole, words } from "../parts/format.js";
import { Empty, Loaded, Panel, Time } from "../parts/page.js";
import { type Column, Pager, Table } from "../parts/table.js";
import { titleOf, Verdicts } from "./actions.js";

const COLUMNS: Column<InstructionLine>[] = [
  ["No.", ({ sequence_number }) => sequence_number, "number"],
  ["Instruction", (one) => <a href={linkTo(["instructions", one.instruction_id])}>{titleOf(one.instruction_type)}</a>],
  ["Square", ({ gridsquare_id }) => gridsquare_id],
  ["Why", ({ why }) => why ?? "Sent by a person or a program", "wide quiet"],
  ["Made", ({ created_at }) => <Time of={created_at} />, "number minor"],
];
const AWAITING = "awaiting_approval";
const keyOf = ({ instruction_id }: InstructionLine): string => instruction_id;

function useLines(sessionId: string, query: Query): Data<Page<InstructionLine>> {
  const path = withQuery(route`/console/sessions/${sessionId}/instructions`, query);
  return useData(path, { topics: [`session/${sessionId}`] });
}

export function Approvals({ session }: { session: SessionView }): VNode {
  const lines = useLines(session.session_id, { status: AWAITING, limit: 50 });
  const actions: Column<InstructionLine> | false = useMay("operator") && [
    "Actions",
    (one) => <Verdicts {...one} />,
    "actions",
  ];
  const count = <span class="count">{whole(session.counts.awaiting_approval)}</span>;
  return (
    <Panel title="Awaiting approval" class="asking" tools={count}>
      {/* Oldest first, so that a new one does not move the buttons under the pointer. */}
      <Loaded data={lines}>
        {({ items, next }) => (
          <>
            <Table rows={items.toReversed()} keyOf={keyOf} columns={[...COLUMNS, actions]} />
            {next !== null && (
              <footer class="pager">
                <small>These are the newest {items.length}.</small>
                <a href={linkWith({ status: AWAITING, after: next })}>List the older ones under Instructions →</a>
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
  const lines = useLines(session_id, { status, after, limit: 25 });
  const actions: Column<InstructionLine> | false = useMay("operator") && [
    "Actions",
    (one) => (one.status === "queued" || status === AWAITING) && <Verdicts {...one} />,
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
              <Empty title="No instructions yet" command="fieldcast feed results.jsonl --session SESSION">
                They follow from a pipeline's results. To feed some from a file:
              </Empty>
            )}
            <Pager next={next} />
          </>
        )}
      </Loaded>
    </Panel>
  );
}
