import * as v from "valibot";
import { named, Timestamp, Whole } from "#infra/input/answer-schemas.js";
import { type Limits, MAX_BATCH_ITEMS } from "#infra/input/limits.js";
import { AnyObject, documentedAs, idSchema, numeral, Time, text, wholeBetween } from "#infra/input/schema.js";
import { READERS, route, section } from "../../gateway/api/route.js";
import { PAGE, paged } from "../../gateway/api/schemas.js";
import { INSTRUCTION_ID, MESSAGE, NO_SESSION, TIME } from "./examples.js";

/** The message reader checks each message, and names it by its place in the list. */
const Messages = documentedAs(
  v.union([AnyObject, v.pipe(v.array(AnyObject), v.maxLength(MAX_BATCH_ITEMS))]),
  v.union(
    [AnyObject, v.pipe(v.array(v.unknown()), v.maxLength(MAX_BATCH_ITEMS))],
    "must be a message, or a list of messages",
  ),
);
const Tally = v.object({ accepted: Whole, duplicates: Whole, parked: Whole });
const Amount = v.pipe(v.number(), v.minValue(0));
const ParkedMessage = named(
  "ParkedMessage",
  v.object({
    parked_id: v.string(),
    message_id: v.string(),
    session_id: v.nullable(v.string()),
    parked_at: Timestamp,
    message: AnyObject,
  }),
);

const FULL = "A session's queue is full, there is no room to park, or the key has made too many requests.";
const MICROGRAPH_STEP = {
  allow: ["pipeline"],
  status: 202,
  answer: v.object({ published: v.literal(true) }),
  refusals: { 429: FULL },
  invalidStatus: 422,
} as const;

const registered = (what: string) =>
  route(
    {
      ...MICROGRAPH_STEP,
      summary: `Record a pipeline's own verdict on a micrograph's ${what}`,
      details: "It is kept as a message. The rules go by the measured value and the policy's thresholds.",
      body: (limits: Limits) => v.object({ quality: v.boolean(), metric_name: v.nullish(text(limits.idLength)) }),
    },
    { body: { quality: true }, answer: { published: true } },
  );

export const RESULTS_API = section("Results", {
  "POST /results": route(
    {
      summary: "Post one pipeline message, or a list of them",
      details: "If one message is not valid, none is stored. Sending a message again is safe.",
      allow: ["pipeline"],
      query: (limits: Limits) => v.object({ session_id: v.optional(idSchema(limits)) }),
      body: Messages,
      isBatch: true,
      status: 202,
      answer: Tally,
      refusals: { 429: FULL },
    },
    { body: { ...MESSAGE, session_id: "grid-7" }, answer: { accepted: 1, duplicates: 0, parked: 0 } },
  ),
  "POST /results/file": route(
    {
      summary: "Post a pipeline's file of results",
      details:
        "The body is any file that `fieldcast feed` reads, and may be as large as a batch. All of it is checked " +
        "first. Sending it again is safe, also after a failure halfway.",
      allow: ["pipeline"],
      query: (limits: Limits) =>
        v.object({
          session_id: idSchema(limits),
          name: v.optional(text(255), "the file"),
          frames: v.optional(numeral(wholeBetween(1, 1_000_000))),
        }),
      upload: "application/octet-stream",
      status: 202,
      answer: v.object({ ...Tally.entries, warnings: v.array(v.string()) }),
      refusals: { 404: NO_SESSION, 413: "The file is too large.", 429: FULL },
    },
    { answer: { accepted: 240, duplicates: 0, parked: 0, warnings: [] } },
  ),
  "POST /micrographs/:uuid/motion_correction/completed": route(
    {
      ...MICROGRAPH_STEP,
      summary: "Post a micrograph's motion_correction.completed message",
      body: v.looseObject({ total_motion: Amount, average_motion: Amount }),
    },
    { body: { total_motion: 14.5, average_motion: 0.6 }, answer: { published: true } },
  ),
  "POST /micrographs/:uuid/ctf_estimation/completed": route(
    {
      ...MICROGRAPH_STEP,
      summary: "Post a micrograph's ctf.completed message",
      body: v.looseObject({ ctf_max_res: Amount }),
    },
    { body: { ctf_max_res: 3.4 }, answer: { published: true } },
  ),
  "POST /micrographs/:uuid/motion_correction/registered": registered("motion"),
  "POST /micrographs/:uuid/ctf_estimation/registered": registered("CTF estimate"),
  "GET /results/parked": route(
    {
      summary: "List the messages that wait for their session",
      allow: READERS,
      query: v.object(PAGE),
      answer: paged(ParkedMessage),
    },
    {
      answer: {
        items: [
          {
            parked_id: INSTRUCTION_ID,
            message_id: MESSAGE.message_id,
            session_id: "grid-8",
            parked_at: TIME,
            message: MESSAGE,
          },
        ],
        next: null,
      },
    },
  ),
  "POST /results/parked/discard": route(
    {
      summary: "Discard many parked messages",
      details:
        "Those that name `session_id` (null for no session) and were parked before `parked_before`; give either or both, or `all`. They stay in the log.",
      allow: ["operator"],
      body: (limits: Limits) =>
        v.pipe(
          v.strictObject({
            session_id: v.optional(v.nullable(idSchema(limits))),
            parked_before: v.optional(Time),
            all: v.optional(v.literal(true)),
          }),
          v.check(
            ({ session_id, parked_before, all }) => !all === (session_id !== undefined || parked_before !== undefined),
            "must have session_id or parked_before, or else all: true",
          ),
        ),
      answer: v.object({ discarded: Whole }),
    },
    { body: { session_id: "grid-8" }, answer: { discarded: 48 } },
  ),
  "DELETE /results/parked/:parked_id": route({
    summary: "Discard a parked message",
    details: "It stays in the log.",
    allow: ["operator"],
    status: 204,
    refusals: { 404: "No such message is parked." },
  }),
});
