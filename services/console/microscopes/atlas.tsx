import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { Square } from "#projections/microscopes/console/schemas.js";
import type { SessionView } from "#projections/microscopes/schemas.js";
import { adjust, useAddress } from "../data/address.js";
import { pathTo } from "../data/http.js";
import { useData } from "../data/use-data.js";
import { Search, Select, Switch } from "../parts/fields.js";
import { counted, whole } from "../parts/format.js";
import { Empty, Loaded, Panel } from "../parts/page.js";
import { useAsOf } from "./as-of.js";
import { AtlasDrawing, type Mark, MarkSample, marksOf, Scale } from "./atlas-drawing.js";
import { layOut } from "./atlas-layout.js";
import { EpuPicture } from "./picture.js";
import { ChosenSquare, type Whereabouts } from "./square.js";

const COLOURINGS = {
  predicted: { label: "Predicted quality", qualityOf: ({ predicted }: Square) => predicted },
  measured: {
    label: "Share of good micrographs",
    qualityOf: ({ micrographs, bad }: Square) => (micrographs > 0 ? 1 - bad / micrographs : null),
  },
};
type Colouring = keyof typeof COLOURINGS;

const VIEWS: [Colouring | "picture", string][] = [
  ["predicted", "Predicted"],
  ["measured", "Measured"],
  ["picture", "Picture"],
];

const MARKS: [Mark, string][] = [
  ["imaged", "imaged"],
  ["skipped", "skipped"],
  ["proposed", "skip proposed"],
];

export function AtlasPanel({ session }: { session: SessionView }): VNode {
  const { session_id } = session;
  const { grid = "", colour } = useAddress().query;
  const { as_of, following } = useAsOf(`session/${session_id}`, "acquisition");
  const path = pathTo("GET /console/sessions/:session_id/atlas", { params: { session_id }, query: { grid, as_of } });
  const atlas = useData(path, following);
  const { grids = [], squares = [], grid: shown, picture } = atlas.value ?? {};
  const coloured = (by: Colouring): number => squares.filter((one) => COLOURINGS[by].qualityOf(one) !== null).length;
  const usual = coloured("predicted") >= coloured("measured") ? "predicted" : "measured";
  const colouring = colour === "predicted" || colour === "measured" ? colour : usual;
  const isPicture = colour === "picture" && picture;
  const shownName = grids.find(({ uuid }) => uuid === shown)?.name;
  const tools = (
    <>
      {squares.length > 0 && !isPicture && <Search label="Find a square" name="square" resets="holes" />}
      {grids.length > 1 ? (
        <Select
          label="Grid"
          value={grid}
          options={[
            ["", grid ? "Current grid" : `Current: ${shownName}`],
            ...grids.map(({ uuid, name }): [string, string] => [uuid, name]),
          ]}
          onChange={(uuid) => adjust({ grid: uuid, square: undefined })}
        />
      ) : (
        <small>{shownName}</small>
      )}
      <Switch<Colouring | "picture">
        label="Colour by"
        value={isPicture ? "picture" : colouring}
        options={VIEWS.filter(([view]) => view !== "picture" || picture)}
        onChange={(chosen) => adjust({ colour: chosen })}
      />
    </>
  );
  return (
    <Panel title="Atlas" tools={tools}>
      <Loaded data={atlas}>
        {() =>
          isPicture ? (
            <EpuPicture key={picture.sha256} of="atlas" uuid={picture.uuid} label={`Atlas of ${shownName}`} />
          ) : squares.length > 0 ? (
            <Squares squares={squares} colouring={colouring} session={session} gridUuid={shown ?? undefined} />
          ) : (
            <Empty title="No squares yet" command="fieldcast agent --agent-id AGENT --watch DIR">
              They appear with the pipeline's results, or when the agent on the microscope's workstation reports EPU's
              folder:
            </Empty>
          )
        }
      </Loaded>
    </Panel>
  );
}

/** EPU's folders and files have `GridSquare_` before the id. */
function indexOfSquare(squares: Square[], typed: string): number {
  const plain = (id: string): string =>
    id
      .trim()
      .toLowerCase()
      .replace(/^gridsquare_/, "");
  const exact = squares.findIndex(({ id }) => id === typed);
  return exact >= 0 ? exact : squares.findIndex(({ id }) => plain(id) === plain(typed));
}

function Squares({
  squares,
  colouring,
  ...whereabouts
}: Whereabouts & { squares: Square[]; colouring: Colouring }): VNode {
  const chosenId = useAddress().query.square ?? "";
  const layout = useMemo(() => layOut(squares.map(({ at }) => at)), [squares]);
  const chosen = indexOfSquare(squares, chosenId);
  const { label, qualityOf } = COLOURINGS[colouring];
  const hidden = layout.spots.filter((spot) => !spot).length;
  const square = squares[chosen];
  return (
    <>
      <AtlasDrawing
        squares={squares}
        layout={layout}
        qualityOf={qualityOf}
        chosen={chosen}
        onChoose={(one) => adjust({ square: one?.id, holes: undefined })}
      />
      <ul class="legend">
        <li>
          {label} 0 <Scale /> 1
        </li>
        {MARKS.map(([mark, text]) => (
          <li key={mark}>
            <MarkSample mark={mark} /> {whole(squares.filter((one) => marksOf(one).includes(mark)).length)} {text}
          </li>
        ))}
      </ul>
      <footer class="square" aria-live="polite">
        {square ? (
          <ChosenSquare square={square} {...whereabouts} />
        ) : (
          <small>
            {chosenId.trim() && <strong>This grid has no square {chosenId}. </strong>}
            {counted(squares.length, "square")}
            {layout.hasPositions ? "" : ", in rows because no positions were reported"}
            {hidden > 0 ? `, ${whole(hidden)} of them without a position` : ""}. Click one, or use the arrow keys.
          </small>
        )}
      </footer>
    </>
  );
}
