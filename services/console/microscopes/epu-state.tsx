import type { VNode } from "preact";
import type { SquareDetail } from "#projections/microscopes/console/schemas.js";
import { useAddress } from "../data/address.js";
import { pathTo } from "../data/http.js";
import { useData } from "../data/use-data.js";
import { counted, figure, NONE, whole, words } from "../parts/format.js";
import { Loaded } from "../parts/page.js";
import { Pager, Table } from "../parts/table.js";
import { useAsOf } from "./as-of.js";

type Hole = SquareDetail["holes"][number];

const PAGE = 20;

function stateOf({ is_selected, is_near_grid_bar, exposures, measured }: Hole): string {
  if (exposures + measured > 0) return "imaged";
  if (is_selected === false) return "not selected";
  return is_near_grid_bar ? "near a grid bar" : "not imaged yet";
}

/** What EPU says of a square, and of its holes. */
export function EpuState({ sessionId, uuid }: { sessionId: string; uuid: string }): VNode {
  const { as_of, following } = useAsOf(`session/${sessionId}`, "acquisition");
  const params = { session_id: sessionId, square_uuid: uuid };
  const data = useData(
    pathTo("GET /console/sessions/:session_id/squares/:square_uuid", { params, query: { as_of } }),
    following,
  );
  return (
    <Loaded data={data}>
      {({ state, is_selected, is_unusable, holes }) => {
        const said = [
          state,
          is_selected !== null && (is_selected ? "selected" : "not selected"),
          is_unusable && "unusable",
        ];
        return (
          <>
            {said.some(Boolean) && <div>In EPU: {said.filter(Boolean).join(", ")}</div>}
            {holes.length > 0 ? <Holes holes={holes} /> : <small>No holes are reported.</small>}
          </>
        );
      }}
    </Loaded>
  );
}

function Holes({ holes }: { holes: Hole[] }): VNode {
  const first = Number(useAddress().query.holes) || 0;
  const states = holes.map(stateOf);
  const counts = [...new Set(states)].map((state) => `${whole(states.filter((one) => one === state).length)} ${state}`);
  return (
    <details>
      <summary>
        {counted(holes.length, "hole")}: {counts.join(", ")}
      </summary>
      <Table
        rows={holes.slice(first, first + PAGE)}
        keyOf={({ id }) => id}
        columns={[
          ["Hole", ({ id }) => id],
          ["State", (hole) => words(stateOf(hole)), "wide"],
          ["EPU's quality", ({ quality }) => figure(quality), "number"],
          ["Exposures", ({ exposures }) => exposures, "number"],
          ["Bad", ({ bad, measured }) => (measured > 0 ? `${bad} of ${measured}` : NONE), "number"],
        ]}
      />
      <Pager name="holes" next={holes.length > first + PAGE ? String(first + PAGE) : null} labels={["First", "Next"]} />
    </details>
  );
}
