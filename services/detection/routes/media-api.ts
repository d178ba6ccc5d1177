import * as v from "valibot";
import { Annotation, MediaView } from "#projections/detection/schemas.js";
import { FileName } from "../../flights/routes/schemas.js";
import { READERS, route, section } from "../../gateway/api/route.js";
import { Order, PAGE, paged } from "../../gateway/api/schemas.js";
import { ANNOTATION, FILE, MEDIA, MEDIA_ID } from "./examples.js";
import { FileBody, HEADING, NO_MEDIA, PICTURE } from "./schemas.js";

const NO_ANNOTATION = "There is no such media or annotation.";

export const MEDIA_API = section(HEADING, {
  "POST /media": route(
    {
      summary: "Upload a photo or a video",
      details: "As multipart/form-data, in a part `file`. A small one may come as JSON instead. No job is started.",
      allow: ["operator"],
      body: FileBody,
      form: { files: "file", json: {} },
      readsOwnInput: true,
      status: 201,
      answer: v.object({ mediaId: v.string() }),
      refusals: { 409: "This Idempotency-Key has already stored another file." },
      takesOutsideToken: true,
    },
    { body: { file: FILE }, answer: { mediaId: MEDIA_ID } },
  ),
  "GET /media": route(
    {
      summary: "List media, each with its latest job",
      details: "Oldest first, unless `order` is newest. `state` is new, running, finished, stopped or failed.",
      allow: READERS,
      query: v.object({ ...PAGE, order: v.optional(Order) }),
      answer: paged(MediaView),
    },
    { answer: { items: [MEDIA], next: null } },
  ),
  "GET /media/:mediaId": route(
    { summary: "Show a media with its latest job", allow: READERS, answer: MediaView, refusals: { 404: NO_MEDIA } },
    { answer: MEDIA },
  ),
  "PUT /media/:mediaId/name": route(
    {
      summary: "Rename a media",
      allow: ["operator"],
      body: v.strictObject({ name: FileName }),
      status: 204,
      refusals: { 404: NO_MEDIA },
    },
    { body: { name: "north-gate.jpg" } },
  ),
  "DELETE /media/:mediaId": route(
    {
      summary: "Delete a media",
      details:
        "A running job is stopped. Its rows go, and its file and frames unless something else has the same bytes. " +
        "The log keeps its name and its boxes.",
      allow: ["operator"],
      answer: v.object({ deleted: v.literal(true), mediaId: v.string() }),
      refusals: { 404: NO_MEDIA },
    },
    { answer: { deleted: true, mediaId: MEDIA_ID } },
  ),
});

export const ANNOTATIONS_API = section(HEADING, {
  "GET /media/:mediaId/annotations": route(
    {
      summary: "List what the latest job found",
      details:
        "One annotation for a photo, and one for each reported frame of a video, with `time` in seconds. " +
        "`format=coco` or `format=csv` gives all of them as one file.",
      allow: READERS,
      query: v.object({ ...PAGE, format: v.optional(v.picklist(["json", "coco", "csv"]), "json") }),
      answer: paged(Annotation),
      files: ["application/json", "text/csv"],
      refusals: { 404: NO_MEDIA },
    },
    { answer: { items: [ANNOTATION], next: null } },
  ),
  "GET /media/:mediaId/image": route({
    ...PICTURE,
    summary: "Download a photo, upright and without boxes",
    refusals: { 404: "There is no such media, or it is a video." },
  }),
  "GET /media/:mediaId/annotations/:frame/image": route({
    ...PICTURE,
    summary: "Download an annotation's image with its boxes drawn",
    refusals: { 404: NO_ANNOTATION },
  }),
  "GET /media/:mediaId/annotations/:frame/frame": route({
    ...PICTURE,
    summary: "Download an annotation's image without boxes",
    refusals: { 404: NO_ANNOTATION },
  }),
});
