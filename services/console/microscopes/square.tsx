import type { VNode } from "preact";
import type { Skip, Square } from "#projections/microscopes/console/schemas.js";
import type { SessionView } from "#projections/microscopes/schemas.js";
import { linkTo } from "../data/address.js";
import { api } from "../data/http.js";
import { useMay } from "../data/login.js";
import type { Once } from "../parts/action.js";
import { Action, type Fields } from "../parts/action.js";
import { ReasonField } from "../parts/fields.js";
import { counted, figure, whole, words } from "../parts/format.js";
import { marksOf } from "./atlas-drawing.js";
import { EpuState } from "./epu-state.js";
import { EpuPicture } from "./picture.js";

export interface Whereabouts {
  session: SessionView;
  gridUuid?: string;
}

type Props = Whereabouts & { square: Square };

function outcomeOf({ status }: Skip): string {
  return status === "processed" ? "Skipped" : `Skip ${words(status).toLowerCase()}`;
}

export function ChosenSquare(props: Props): VNode {
  const { id, predicted, micrographs, bad, skip, picture, uuid } = props.square;
  const mayChoose = useMay("operator") && props.session.status !== "closed";
  return (
    <>
      <div class="row apart">
        <div>
          <strong>{id}</strong> · predicted {figure(predicted)} · {counted(micrographs, "micrograph")}, {whole(bad)} bad
        </div>
        {mayChoose && <Choice {...props} />}
      </div>
      {skip && (
        <div>
          {skip.instruction_id ? (
            <a href={linkTo(["instructions", skip.instruction_id])}>{outcomeOf(skip)}</a>
          ) : (
            outcomeOf(skip)
          )}
          {skip.reason && `: ${skip.reason}`}
        </div>
      )}
      {uuid && <EpuState key={uuid} sessionId={props.session.session_id} uuid={uuid} />}
      {picture && <EpuPicture key={picture.sha256} of="square" uuid={picture.uuid} label={`Square ${id}`} />}
    </>
  );
}

function Choice({ square, session: { session_id }, gridUuid }: Props): VNode {
  const { id, skip } = square;
  const isSkipped = marksOf(square).some((mark) => mark !== "imaged") && skip?.status !== "observed";
  const post = (verb: "skip" | "unskip") => (fields: Fields, once: Once) =>
    api.request(`POST /sessions/:session_id/gridsquares/:gridsquare_id/${verb}`, {
      params: { session_id, gridsquare_id: id },
      body: { reason: fields.reason || undefined, grid_id: gridUuid },
      ...once,
    });
  return isSkipped ? (
    <Action label="Take the skip back" question={`Take square ${id} after all?`} run={post("unskip")}>
      <p>The rules will not skip it again.</p>
      <ReasonField />
    </Action>
  ) : (
    <Action label="Skip" question={`Skip square ${id}?`} answer="Skip it" run={post("skip")}>
      <p>The microscope is told to leave it out. You can take that back.</p>
      <ReasonField />
    </Action>
  );
}
