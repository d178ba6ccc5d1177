import type { VNode } from "preact";
import { useRef } from "preact/hooks";
import type { SessionView } from "#projections/microscopes/schemas.js";
import { upload } from "../data/http.js";
import type { Fields } from "../parts/action.js";
import { Action } from "../parts/action.js";
import { Field, FileField } from "../parts/fields.js";
import { counted, whole } from "../parts/format.js";
import { tell } from "../parts/toasts.js";
import { MODE_HINTS } from "./policy-fields.js";

export function Feed({ session_id, policy }: SessionView): VNode {
  const input = useRef<HTMLInputElement>(null);
  async function feed({ frames }: Fields): Promise<void> {
    const file = input.current?.files?.[0] as File;
    const query = {
      session_id,
      name: file.name.slice(-255).toWellFormed(),
      frames: frames ? Number(frames) : undefined,
    };
    const { accepted, duplicates, parked, warnings } = await upload("POST /results/file", { query }, file);
    const waiting = parked > 0 ? [`${whole(parked)} name no square, and wait until their hole is reported.`] : [];
    const lines = [
      `${counted(accepted, "result")} accepted, ${whole(duplicates)} already known.`,
      ...waiting,
      ...warnings,
    ];
    tell(lines.join(" "), lines.length > 1 ? "bad" : "good");
  }
  return (
    <Action label="Feed results" question="Feed a file of results" answer="Feed" run={feed}>
      <p>
        From RELION, Gctf, CTFFIND, cryoSPARC or Warp, or your own CSV or JSON. They stay in this session's record, and
        its rules decide on them. {MODE_HINTS[policy.mode]}
      </p>
      <FileField input={input} />
      <Field
        label="Frames in a movie"
        name="frames"
        type="number"
        step={1}
        min={1}
        hint="Only if the file gives total motion."
      />
    </Action>
  );
}
