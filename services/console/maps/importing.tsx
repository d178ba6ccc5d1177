import type { VNode } from "preact";
import { useRef, useState } from "preact/hooks";
import type { ImportJob } from "#projections/maps/schemas.js";
import { upload } from "../data/http.js";
import { fieldsIn, fieldsOf, useWork } from "../parts/action.js";
import { Badge } from "../parts/badge.js";
import { Drop, Sending } from "../parts/drop.js";
import { Field } from "../parts/fields.js";
import { counted, whole } from "../parts/format.js";
import { Empty } from "../parts/page.js";

export const isUnderWay = ({ status }: ImportJob): boolean => status === "pending" || status === "processing";

export function NewImport(): VNode {
  const [sending, setSending] = useState({ name: "", share: 0 });
  const { isBusy, start } = useWork();
  const form = useRef<HTMLFormElement>(null);
  function send(file: File): Promise<unknown> {
    const [name, { nodata }] = [file.name.slice(0, 200).toWellFormed(), fieldsIn(form.current)];
    setSending({ name, share: 0 });
    const query = { name, nodata: nodata ? Number(nodata) : undefined };
    return upload("POST /api/satellite/imports/jobs", { query }, file, (share) => setSending({ name, share }));
  }
  return (
    <div class="panel stack padded">
      {isBusy ? (
        <Sending share={sending.share}>Uploading {sending.name}…</Sending>
      ) : (
        <Drop accept=".tif,.tiff,.mbtiles" onFiles={([file]) => file && start(() => send(file))}>
          Drop a GeoTIFF or an MBTiles file here, or choose one
        </Drop>
      )}
      <details>
        <summary>It has a black or white border</summary>
        <form ref={form} onSubmit={fieldsOf}>
          <Field
            label="Value of the border"
            name="nodata"
            type="number"
            hint="0 for black, 255 for white. It is left out."
          />
        </form>
      </details>
    </div>
  );
}

export function ImportJobs({ items }: { items: ImportJob[] }): VNode {
  if (items.length === 0) return <Empty title="No uploads yet">Each shows here while its tiles are made.</Empty>;
  return (
    <ul class="jobs">
      {items.map((job) => (
        <li key={job.id}>
          <div class="row apart">
            <strong>{job.name}</strong>
            {job.status === "completed" && job.skipped ? (
              <Badge status="incomplete" tone="warn" />
            ) : (
              <Badge status={job.status} />
            )}
          </div>
          {isUnderWay(job) && (
            <progress aria-label={`Tiles of ${job.name}`} value={job.done ?? 0} max={job.total ?? 1} />
          )}
          <small>{[job.error ?? describe(job), ...job.warnings].join(" ")}</small>
        </li>
      ))}
    </ul>
  );
}

function describe({ status, done, total, imported, unchanged, skipped }: ImportJob): string {
  if (status === "pending") return "It waits for its turn.";
  if (status === "processing") return total ? `${whole(done ?? 0)} of ${counted(total, "tile")}` : "Reading the file.";
  const more = [
    unchanged && `${whole(unchanged)} were there already`,
    skipped && `${whole(skipped)} could not be used`,
  ];
  return `${[`Imported ${counted(imported ?? 0, "tile")}`, ...more].filter(Boolean).join("; ")}.`;
}
