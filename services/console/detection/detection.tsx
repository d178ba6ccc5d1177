import type { VNode } from "preact";
import { useRef, useState } from "preact/hooks";
import type { DetectionConfig } from "#domain/detection/config.js";
import type { Answer } from "../../client/api.js";
import { go, linkTo, linkWith, useAddress } from "../data/address.js";
import { api, pathTo } from "../data/http.js";
import { untilSignOut, useMay } from "../data/login.js";
import { useData } from "../data/use-data.js";
import { PublishModel } from "../fleet/publishing.js";
import { fieldsIn, fieldsOf, useWork } from "../parts/action.js";
import { Badge } from "../parts/badge.js";
import { Drop } from "../parts/drop.js";
import { whole } from "../parts/format.js";
import { Empty, Heading, Loaded, Notice, Panel } from "../parts/page.js";
import { Pager, Table } from "../parts/table.js";
import { Media } from "./media.js";
import { configIn, SearchFields } from "./search-fields.js";

export function Detection(): VNode {
  const { after, media } = useAddress().query;
  // A model is loaded from a file, which leaves no event to follow.
  const model = useData(pathTo("GET /detect/model"), { everyMs: 2000 }).value;
  const jobs = useData(pathTo("GET /media", { query: { order: "newest", after, limit: 25 } }), { topics: ["media"] });
  const isAdmin = useMay("admin");
  const [shown, mayOperate] = [media ?? jobs.value?.items[0]?.mediaId, useMay("operator")];
  return (
    <>
      <Heading title="Detection" beside={model?.model && <small>{describeModel(model.model)}</small>}>
        {isAdmin && <PublishModel />}
      </Heading>
      {model && (!model.model || model.errorMessage) && (
        <Notice tone="warn">
          {model.errorMessage ??
            `No model is loaded. ${isAdmin ? "Choose Upload a model above" : "An admin can upload one here"}, or set FIELDCAST_MODEL to an ONNX file.`}
        </Notice>
      )}
      <div class="columns with-aside">
        {shown ? (
          <Media key={shown} mediaId={shown} classes={model?.model?.classes ?? []} />
        ) : (
          <div class="panel">
            <Loaded data={jobs}>
              {() => (
                <Empty title="Nothing to show yet">
                  {mayOperate ? "Drop a photo or a video" : "Once an operator drops a photo or a video here"}, and it
                  appears with what the model finds in it.
                </Empty>
              )}
            </Loaded>
          </div>
        )}
        <div class="stack">
          {mayOperate && <NewJob />}
          <Panel title="Jobs">
            <Loaded data={jobs}>{(page) => <Jobs {...page} shown={shown} />}</Loaded>
          </Panel>
        </div>
      </div>
    </>
  );
}

function describeModel({ name, layout, engine, classes }: NonNullable<Answer<"GET /detect/model">["model"]>): string {
  return `${name} · ${layout} on ${engine} · ${whole(classes.length)} ${classes.length === 1 ? "class" : "classes"}`;
}

const MAX_FAILURES_SHOWN = 5;

function NewJob(): VNode {
  const [name, setName] = useState("");
  const { isBusy, start } = useWork();
  const form = useRef<HTMLFormElement>(null);
  async function send(file: File, config: Partial<DetectionConfig>): Promise<void> {
    setName(file.name);
    const body = new FormData();
    body.append("file", file);
    const { mediaId } = await api.request("POST /media", { body });
    // The person may have gone to another view during a long upload.
    if (location.hash.startsWith(linkTo(["detection"]))) go(linkTo(["detection"], { media: mediaId }));
    await api.request("POST /detect/:mediaId", { params: { mediaId }, body: config });
  }
  async function detect(files: File[]): Promise<void> {
    const failures: string[] = [];
    const [config, signedOut] = [configIn(fieldsIn(form.current)), untilSignOut()];
    for (const file of files) {
      signedOut.throwIfAborted();
      await send(file, config).catch(({ message }: Error) => failures.push(message));
    }
    const count = files.length > 1 ? [`${whole(failures.length)} of ${whole(files.length)} files failed.`] : [];
    if (failures.length > 0)
      throw new Error([...count, ...[...new Set(failures)].slice(0, MAX_FAILURES_SHOWN)].join(" "));
  }
  return (
    <div class="panel stack padded">
      {isBusy ? (
        <div class="drop" role="status">
          Uploading {name}…
        </div>
      ) : (
        <Drop accept="image/*,video/*" multiple onFiles={(files) => start(() => detect(files))}>
          Drop photos or videos here, or choose them
        </Drop>
      )}
      <details>
        <summary>Confidence and tiling</summary>
        <form ref={form} onSubmit={fieldsOf}>
          <SearchFields />
        </form>
      </details>
    </div>
  );
}

function Jobs({ items, next, shown }: Answer<"GET /media"> & { shown?: string }): VNode {
  if (items.length === 0) return <Empty title="No jobs yet">Each file that is dropped becomes one.</Empty>;
  return (
    <div class="scroller">
      <Table
        rows={items}
        keyOf={({ mediaId }) => mediaId}
        isChosen={({ mediaId }) => mediaId === shown}
        columns={[
          [
            "File",
            ({ mediaId, name }) => (
              <a href={linkWith({ media: mediaId, frame: undefined, frames: undefined })}>{name}</a>
            ),
            "wide wrapped",
          ],
          [
            "State",
            ({ state, mediaPercent }) =>
              state === "running" ? (
                <Badge status={`${mediaPercent}%`} tone="busy" />
              ) : (
                <Badge status={state === "new" ? "not searched" : state} />
              ),
          ],
          ["Boxes", ({ detectionCount }) => whole(detectionCount), "number"],
        ]}
      />
      <Pager next={next} />
    </div>
  );
}
