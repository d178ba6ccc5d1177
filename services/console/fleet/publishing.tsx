import type { ComponentChildren, VNode } from "preact";
import { useRef, useState } from "preact/hooks";
import { MODEL_RESOURCE } from "#domain/fleet/wire.js";
import { namesIn } from "#domain/names.js";
import type { Input } from "../../client/api.js";
import { upload } from "../data/http.js";
import type { Fields } from "../parts/action.js";
import { Action } from "../parts/action.js";
import { Sending } from "../parts/drop.js";
import { Field, FileField } from "../parts/fields.js";
import { localTime } from "../parts/format.js";

type Query = Input<"POST /releases">["query"];

interface PublishProps {
  label: string;
  accept?: string;
  done: string;
  queryOf(fields: Fields, file: File): Query;
  children: ComponentChildren;
}

function Publish({ label, accept, done, queryOf, children }: PublishProps): VNode {
  const input = useRef<HTMLInputElement>(null);
  const [share, setShare] = useState<number>();
  async function publish(fields: Fields): Promise<void> {
    const file = input.current?.files?.[0] as File;
    await upload("POST /releases", { query: queryOf(fields, file) }, file, setShare).finally(() => setShare(undefined));
  }
  return (
    <Action label={label} kind="primary" question={label} answer="Publish" run={publish} done={done}>
      <FileField input={input} accept={accept} />
      {children}
      {share !== undefined && <Sending share={share}>Uploading…</Sending>}
    </Action>
  );
}

export function PublishRelease(): VNode {
  const queryOf = ({
    resource_name = "",
    version = "",
    dev_stage = "",
    architecture = "",
    waves = "",
    groups = "",
  }: Fields): Query => ({
    ...{ resource_name, version, dev_stage, architecture, groups: namesIn(groups) },
    waves: namesIn(waves.replaceAll("%", "")).map(Number),
  });
  return (
    <Publish label="Publish" done="The release is published." queryOf={queryOf}>
      <div class="fields">
        <Field
          label="Resource"
          name="resource_name"
          defaultValue={MODEL_RESOURCE}
          required
          hint="Any other name is a saved container image."
        />
        <Field label="Version" name="version" required hint="It can never be used again." />
        <Field label="Stage" name="dev_stage" defaultValue="prod" required />
        <Field label="Architecture" name="architecture" defaultValue="arm64" required />
        <Field label="Waves (%)" name="waves" placeholder="5, 25, 100" hint="Empty is all at once." />
        <Field label="Groups" name="groups" hint="Empty is every device." />
      </div>
      <p>Devices of that stage and architecture begin to install it at once.</p>
    </Publish>
  );
}

/** For the server's own detector. No device has this architecture. */
export function PublishModel(): VNode {
  const queryOf = (_: Fields, { name }: File): Query => {
    const stem = name
      .replace(/\.onnx$/i, "")
      .replace(/[^A-Za-z0-9]+/g, "-")
      .replace(/^-|-$/g, "")
      .slice(0, 60);
    const version = [stem, localTime(Date.now()).slice(0, 19).replace(/\D/g, "")].filter(Boolean).join("-");
    return { resource_name: MODEL_RESOURCE, dev_stage: "prod", architecture: "server", version };
  };
  return (
    <Publish
      label="Upload a model"
      accept=".onnx"
      done="The model is published, and is being loaded."
      queryOf={queryOf}
    >
      <p>
        An ONNX file. The server uses it from now on, unless its settings name another model. It is listed under Fleet,
        where you can withdraw it. No device gets it.
      </p>
    </Publish>
  );
}
