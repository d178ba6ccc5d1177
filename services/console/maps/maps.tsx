import type { VNode } from "preact";
import type { Coverage, MapImport } from "#projections/maps/schemas.js";
import { api, pathTo } from "../data/http.js";
import { useMay } from "../data/login.js";
import { useData } from "../data/use-data.js";
import type { Fields } from "../parts/action.js";
import { Action } from "../parts/action.js";
import { Badge } from "../parts/badge.js";
import { Field } from "../parts/fields.js";
import { byteSize, counted, whole } from "../parts/format.js";
import { Empty, Heading, Loaded, Panel, Time } from "../parts/page.js";
import { Table } from "../parts/table.js";
import { tell } from "../parts/toasts.js";
import { ImportJobs, isUnderWay, NewImport } from "./importing.js";

const topics = ["tiles"];

export function Maps(): VNode {
  const mayOperate = useMay("operator");
  const imports = useData(pathTo("GET /api/satellite/imports"), { topics });
  const coverage = useData(pathTo("GET /api/satellite/coverage"), { topics });
  const jobs = useData(pathTo("GET /api/satellite/imports/jobs", { query: { limit: 10 } }), { topics: ["maps"] });
  const underWay = jobs.value?.items.filter(isUnderWay).map(({ name }) => name) ?? [];
  const hasDownloads = coverage.value?.items.some(({ source }) => source !== "import");
  return (
    <>
      <Heading title="Maps" beside={<small>The imagery on which flights are placed</small>} />
      <div class="columns with-aside short top">
        <div class="stack">
          <Panel title="Imported maps">
            <Loaded data={imports}>{({ items }) => <Imports items={items} underWay={underWay} />}</Loaded>
          </Panel>
          <Panel title="Stored tiles" tools={mayOperate && hasDownloads && <ClearDownloads />}>
            <Loaded data={coverage}>{({ items }) => <Tiles items={items} />}</Loaded>
          </Panel>
        </div>
        <div class="stack">
          {mayOperate && <NewImport />}
          <Panel title="Uploads">
            <Loaded data={jobs}>{({ items }) => <ImportJobs items={items} />}</Loaded>
          </Panel>
        </div>
      </div>
    </>
  );
}

function Imports({ items, underWay }: { items: MapImport[]; underWay: string[] }): VNode {
  const mayOperate = useMay("operator");
  if (items.length === 0) {
    return (
      <Empty title="No maps yet">
        {mayOperate ? "Drop" : "An operator drops"} an orthophoto of the site here, and photos are matched with it.
      </Empty>
    );
  }
  return (
    <Table
      rows={items}
      keyOf={({ name }) => name}
      columns={[
        ["Map", ({ name }) => name || "Without a name", "wide"],
        ["Tiles", ({ tiles }) => whole(tiles), "number"],
        ["Size", ({ sizeBytes }) => byteSize(sizeBytes), "number"],
        ["Imported", ({ importedAt }) => <Time of={importedAt} />, "number minor"],
        mayOperate && [
          "Actions",
          (one) => (underWay.includes(one.name) ? <Badge status="importing" tone="busy" /> : <Remove {...one} />),
          "actions",
        ],
      ]}
    />
  );
}

function Remove({ name, tiles }: MapImport): VNode {
  async function remove(): Promise<void> {
    const { importAgain } = await api.request("POST /api/satellite/imports/remove", { body: { name } });
    if (importAgain.length === 0) tell("The map is removed.");
    else
      tell(
        `The map is removed. Import ${importAgain.join(" and ")} again: tiles at the shared edge went with it.`,
        "bad",
      );
  }
  return (
    <Action label="Remove" name={`Remove ${name}`} kind="danger" question={`Remove ${name}?`} run={remove}>
      <p>
        Its {counted(tiles, "tile")} go for good, and what it covered shows again. Photos that are placed stay where
        they are.
      </p>
    </Action>
  );
}

function ClearDownloads(): VNode {
  async function clear({ days }: Fields): Promise<void> {
    const { removed } = await api.request("POST /api/satellite/cache/clear", { body: { olderThanDays: Number(days) } });
    tell(`Removed ${counted(removed, "tile")}.`);
  }
  return (
    <Action label="Remove downloads" kind="danger" question="Remove downloaded tiles?" answer="Remove" run={clear}>
      <p>They are fetched again when they are needed, if their source can be reached. Imported maps stay.</p>
      <Field
        label="Older than (days)"
        name="days"
        type="number"
        min={0}
        defaultValue="365"
        required
        hint="0 removes all."
      />
    </Action>
  );
}

function Tiles({ items }: { items: Coverage[] }): VNode {
  if (items.length === 0)
    return (
      <Empty title="No tiles yet">They come from an import, or from the source that FIELDCAST_TILE_URL names.</Empty>
    );
  const span = (from: number, to: number): string => `${from.toFixed(4)} to ${to.toFixed(4)}`;
  return (
    <Table
      rows={items}
      keyOf={({ source, zoomLevel }) => `${source} ${zoomLevel}`}
      columns={[
        ["Source", ({ source }) => ({ import: "Imported", url: "Downloaded", google: "Google" })[source]],
        ["Zoom", ({ zoomLevel }) => zoomLevel, "number"],
        ["Tiles", ({ tiles }) => whole(tiles), "number"],
        ["Size", ({ sizeBytes }) => byteSize(sizeBytes), "number"],
        [
          "Within",
          ({ south, north, west, east }) => `Latitude ${span(south, north)}, longitude ${span(west, east)}`,
          "wide wrapped quiet",
        ],
      ]}
    />
  );
}
