// A survey as one page of HTML that needs nothing outside itself. `html` escapes every value.
import { html } from "hono/html";
import { BASIS_WORDS, CAUSE_WORDS } from "#domain/flights/causes.js";
import { BASES } from "#domain/flights/placement.js";
import { figuresOf, type Markup, pageOf, tableOf, whole } from "#infra/html/page.js";
import type { ObjectCollection, ObjectFeature } from "#projections/detection/schemas.js";
import type { FrameView } from "#projections/flights/schemas.js";
import { CROP_PIXELS, type Crop, MAX_CROPS } from "./crops.js";
import { colourOfObject, drawMap, type Layers } from "./map.js";

export interface Survey extends Omit<Layers, "objects"> {
  name: string;
  flightId: string;
  /** What the reader must know before trusting anything else. */
  warnings: string[];
  mosaicNote: string;
  /** Undefined if the photos were never searched. */
  findings?: ObjectCollection;
  crops: Map<number, Crop>;
}

const STYLE = `.warning{background:#fff3cd;border-left:4px solid #c98a00;padding:.5rem .8rem}svg{width:100%;max-height:92vh}
#gaps:not(:checked)~svg .gaps,#cameras:not(:checked)~svg .cameras,#objects:not(:checked)~svg .objects{display:none}label{margin-right:1.2rem}
.crops{display:flex;flex-wrap:wrap;gap:.8rem}figure{margin:0;width:${CROP_PIXELS}px;font-size:.85rem;overflow-wrap:anywhere}
figure:target{outline:3px solid #1b2330}figure div{position:relative;overflow:hidden}figure img{display:block}
figure i{position:absolute;outline:2px solid}`;

function cardOf(object: ObjectFeature, crop: Crop | undefined, frames: FrameView[]): Markup {
  const { id, geometry, properties } = object;
  const [left, top, width, height] = crop?.box.map((share) => `${(100 * share).toFixed(1)}%`) ?? [];
  const outline = `left:${left};top:${top};width:${width};height:${height};color:${colourOfObject(object)}`;
  const photo = frames[(properties.sightings[0]?.frameId ?? 0) - 1]?.name;
  const place = geometry.coordinates.toReversed().map((degrees) => degrees.toFixed(6));
  return html`<figure id="object-${id}">${
    crop &&
    html`<div><img src="data:image/jpeg;base64,${crop.jpeg.toString("base64")}" width="${CROP_PIXELS}" height="${CROP_PIXELS}" alt="${properties.label} in ${photo}"><i style="${outline}"></i></div>`
  }<figcaption><b>${id}. ${properties.label}</b> ${properties.review ?? `${Math.round(100 * properties.confidence)}%`}<br><small>${place.join(", ")}<br>${photo}${
    properties.frameIds.length > 1 && ` and ${properties.frameIds.length - 1} more`
  }</small></figcaption></figure>\n`;
}

function objectsOf({ findings, crops, frames, flightId }: Survey): Markup {
  if (!findings) return html`<p>The photos were not searched. To count objects, add <code>--model</code>.</p>`;
  const { counts, features } = findings;
  if (counts.length === 0) return html`<p>The model found nothing.</p>`;
  const rows = counts.map(({ label, count, confirmed, added, rejected }) => [
    label,
    ...[count, confirmed, added, rejected].map(whole),
  ]);
  return html`${tableOf(["Class", "Count", "Confirmed", "Added by a person", "Rejected, and not counted"], rows)}
<p><small>An object that several photos show counts once, unless it moved between them. To correct the count, run
<code>fieldcast objects reject ${flightId} NUMBER</code> or use the console, and then make the report again.
${features.length > MAX_CROPS && `The first ${whole(MAX_CROPS)} are shown; objects.csv has all.`}</small></p>
<div class="crops">${features.slice(0, MAX_CROPS).map((object) => cardOf(object, crops.get(object.id), frames))}</div>`;
}

function photosOf(frames: FrameView[]): Markup {
  const bases = BASES.map(
    (basis) => [BASIS_WORDS[basis], frames.filter((frame) => frame.basis === basis).length] as const,
  );
  const troubles = frames.flatMap(
    ({ name, placed, unplaced_cause: cause, tag_disagrees, tag_offset_meters, is_oriented }) => {
      if (!placed) return [[name, cause ? `Unplaced, because ${CAUSE_WORDS[cause]}.` : "Not tried yet."]];
      if (tag_disagrees)
        return [[name, `Placed ${whole(tag_offset_meters ?? 0)} m from its GPS tag, which is probably false.`]];
      return is_oriented
        ? []
        : [[name, "Its heading is not known, so it is not in the mosaic, and its objects may count twice."]];
    },
  );
  return html`${tableOf(
    ["Positions rest on", "Photos"],
    bases.flatMap(([words, count]) => (count > 0 ? [[words, whole(count)]] : [])),
  )}
${troubles.length > 0 && html`<h3>Photos to look at</h3>${tableOf(["Photo", "What is wrong"], troubles)}`}`;
}

export function renderSurvey(survey: Survey): Markup {
  const { name, frames, gaps, findings, warnings } = survey;
  const accuracies = frames.flatMap(({ accuracy_meters }) => accuracy_meters ?? []).sort((a, b) => a - b);
  const gapArea = gaps.reduce((sum, { squareMeters }) => sum + squareMeters, 0);
  const figures = [
    ["Photos placed", `${whole(accuracies.length)} of ${whole(frames.length)}`],
    ["Accuracy, median", accuracies.length > 0 ? `± ${whole(accuracies[accuracies.length >> 1] as number)} m` : "none"],
    ["Gaps", gaps.length > 0 ? `${whole(gaps.length)}, of ${whole(gapArea)} m²` : "none"],
    ...(findings ? [["Objects", whole(findings.features.length)]] : []),
  ];
  const switchFor = (id: string, label: string): Markup =>
    html`<input type="checkbox" id="${id}" checked><label for="${id}">${label}</label>`;
  return pageOf(
    `Survey of ${name}`,
    html`${warnings.map((warning) => html`<p class="warning">${warning}</p>`)}
${figuresOf(figures)}
<h2>Map</h2>
<div>${switchFor("cameras", "Cameras")}${gaps.length > 0 && switchFor("gaps", "Gaps")}${findings && switchFor("objects", "Objects")}
${drawMap({ ...survey, objects: findings?.features ?? [] })}</div>
<p><small>${survey.mosaicNote}</small></p>
<h2>Objects</h2>
${objectsOf(survey)}
<h2>Photos</h2>
${photosOf(frames)}`,
    STYLE,
  );
}
