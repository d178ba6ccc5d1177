import type { VNode } from "preact";
import { colorOf, type ObjectClass } from "#domain/detection/classes.js";
import { type Detection, rectangleOf } from "#domain/detection/detections.js";
import type { Annotation } from "#projections/detection/schemas.js";
import { counted, percent, whole } from "../parts/format.js";

/** More labels would hide the picture. Boxes come best first. */
const MAX_LABELS = 30;
const UNIT = { width: 1, height: 1 };

export type ClassColor = Pick<ObjectClass, "id" | "color">;

function outlineOf(detection: Detection): string {
  const { left, top, right, bottom } = rectangleOf(detection, UNIT);
  return `M${left} ${top}H${right}V${bottom}H${left}z`;
}

/** A picture with one path of boxes for each class. */
export function Boxes({
  url,
  annotation,
  classes,
}: {
  url: string;
  annotation?: Annotation;
  classes: ClassColor[];
}): VNode {
  const { detections = [], width = 3, height = 2 } = annotation ?? {};
  const colourOf = (id: number): string => colorOf(classes.find((one) => one.id === id) ?? { id });
  const groups = [...new Map(detections.map(({ classNum, label }) => [classNum, label]))].map(([classNum, label]) => ({
    label,
    colour: colourOf(classNum),
    members: detections.filter((one) => one.classNum === classNum),
  }));
  return (
    <>
      <div class="stage">
        <div class="boxed" style={{ "--ratio": width / height }}>
          <img
            src={url}
            alt={annotation ? `The picture, with ${counted(detections.length, "object")} marked` : "The picture"}
          />
          <svg viewBox="0 0 1 1" preserveAspectRatio="none" aria-hidden="true">
            <path class="casing" d={detections.map(outlineOf).join("")} />
            {groups.map(({ label, colour, members }) => (
              <path key={label} stroke={colour} d={members.map(outlineOf).join("")} />
            ))}
          </svg>
          {detections.slice(0, MAX_LABELS).map((one) => {
            const { left, top, right } = rectangleOf(one, { width: 100, height: 100 });
            // A label runs towards the middle, so that the picture's edge cuts none off.
            const side = left > 50 ? { right: `${100 - right}%` } : { left: `${left}%` };
            const style = { ...side, top: `${top}%`, borderColor: colourOf(one.classNum) };
            return (
              <span key={outlineOf(one) + one.label} class={top < 5 ? "label" : "label above"} style={style}>
                {one.label} {percent(one.confidence)}
              </span>
            );
          })}
        </div>
      </div>
      <ul class="legend classes" aria-label="Found">
        {groups.map(({ label, colour, members }) => (
          <li key={label}>
            <i class="key" style={{ background: colour }} /> {whole(members.length)} × {label}
          </li>
        ))}
        {annotation && (
          <li class="end">{`${detections.length === 0 ? "Nothing found · " : ""}${width} × ${height} pixels · ${annotation.model}`}</li>
        )}
      </ul>
    </>
  );
}
