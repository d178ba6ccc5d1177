import * as v from "valibot";
import { OUTCOMES, STATUSES } from "#domain/fleet/events.js";
import { Whole } from "#infra/input/answer-schemas.js";
import { Name, VersionName } from "#infra/input/name-schemas.js";
import { between, numeral, optional, text, wholeBetween } from "#infra/input/schema.js";
import { OutcomeView, ReleaseSummary, ReleaseView } from "#projections/fleet/schemas.js";
import { secretText } from "../../access/routes/users-api.js";
import { READERS, route, section } from "../../gateway/api/route.js";
import { commaList, Order, PAGE, paged } from "../../gateway/api/schemas.js";
import { PLATFORM_FIELDS } from "./device-protocol-schemas.js";
import { ARTIFACT_KEY, CDN_URL, DEVICE, RELEASE, ROLLOUT, SHA256, SUMMARY, TIME, VERSION } from "./examples.js";
import { FailurePercent, Rollout, SomeGroups } from "./rollout-schemas.js";

const TAKEN = { 409: "The version is published already, or another release's object lies in the same place." };
const NO_RELEASE = { 404: "There is no such release." };
const NOT_NEWEST = { ...NO_RELEASE, 409: "It is withdrawn, or a later release has taken its place." };
const HEX_256 = /^[0-9a-f]{64}$/i;

const VERSION_FIELDS = { resource_name: Name, ...PLATFORM_FIELDS, version: VersionName };
const Bytes = wholeBetween(1, 2 ** 40);
const CdnUrl = v.pipe(
  v.string(),
  v.maxLength(2000),
  v.check(
    (url) => /^https?:\/\/[^\s@/]+(\/\S*)?$/i.test(url) && URL.canParse(url),
    "must be an http or https URL with no user, password or space",
  ),
);
const Publication = v.strictObject({
  ...VERSION_FIELDS,
  cdn_url: optional(CdnUrl),
  sha256: v.pipe(
    v.string(),
    v.check((text) => HEX_256.test(text), "must be 64 hex digits"),
    v.toLowerCase(),
  ),
  encryption_key: secretText((text) => HEX_256.test(text), "must be 64 hex digits"),
  size_bytes: Bytes,
  unpacked_bytes: optional(Bytes),
  rollout: optional(Rollout),
});

const Reason = v.strictObject({ reason: optional(text(1000)) });
const Filter = v.object({
  ...PAGE,
  resource_name: v.optional(Name),
  dev_stage: v.optional(Name),
  architecture: v.optional(Name),
  version: v.optional(VersionName),
  status: v.optional(commaList(v.picklist(STATUSES))),
  order: v.optional(Order),
});

export const RELEASES_API = section("Releases", {
  "GET /internal/resources/check": route({
    summary: "Ask whether a version can be published",
    details: "A publisher asks before it uploads, so that it never writes over a release's object.",
    allow: [],
    query: v.object({ ...VERSION_FIELDS, cdn_url: v.optional(CdnUrl) }),
    status: 204,
    refusals: TAKEN,
  }),
  "POST /internal/resources/publish": route(
    {
      summary: "Publish a release",
      details:
        "`sha256` and `size_bytes` are those of the stored object. Without `cdn_url`, it is one that was sent to " +
        "`POST /artifacts`. Without `rollout`, the release goes to all at once.",
      allow: [],
      body: Publication,
      status: 201,
      answer: ReleaseSummary,
      refusals: TAKEN,
    },
    {
      body: {
        ...VERSION,
        cdn_url: CDN_URL,
        sha256: SHA256,
        encryption_key: ARTIFACT_KEY,
        size_bytes: SUMMARY.size_bytes,
        rollout: ROLLOUT,
      },
      answer: SUMMARY,
    },
  ),
  "GET /releases": route(
    { summary: "List the releases, each with its rollout", allow: READERS, query: Filter, answer: paged(ReleaseView) },
    { answer: { items: [RELEASE], next: null } },
  ),
  "GET /releases/:release_id": route(
    { summary: "Get a release and its rollout", allow: READERS, answer: ReleaseView, refusals: NO_RELEASE },
    { answer: RELEASE },
  ),
  "GET /releases/:release_id/devices": route(
    {
      summary: "List the devices that were offered a release, each with its last outcome",
      allow: READERS,
      query: v.object({ ...PAGE, outcome: v.optional(commaList(v.picklist(OUTCOMES))) }),
      answer: paged(OutcomeView),
      refusals: NO_RELEASE,
    },
    { answer: { items: [{ serial: DEVICE.serial, outcome: "rolled_back", noted_at: TIME }], next: null } },
  ),
  "GET /releases/:release_id/key": route(
    {
      summary: "Get the key that opens a release's stored object",
      allow: [],
      answer: v.object({ encryption_key: v.string() }),
      refusals: NO_RELEASE,
    },
    { answer: { encryption_key: ARTIFACT_KEY } },
  ),
  "POST /releases/:release_id/pause": route(
    {
      summary: "Pause a rollout",
      details: "Devices that have not installed the release are no longer offered it.",
      allow: [],
      body: Reason,
      answer: ReleaseSummary,
      refusals: NOT_NEWEST,
    },
    { body: { reason: "The field trial runs until Friday." }, answer: { ...SUMMARY, status: "paused" } },
  ),
  "POST /releases/:release_id/resume": route(
    {
      summary: "Resume a rollout that was paused or has stopped",
      details: "Devices that failed try again, and the places of silent ones go to others.",
      allow: [],
      body: v.strictObject({ max_failure_percent: optional(FailurePercent) }),
      answer: ReleaseSummary,
      refusals: NOT_NEWEST,
    },
    { body: { max_failure_percent: 20 }, answer: SUMMARY },
  ),
  "POST /releases/:release_id/promote": route(
    {
      summary: "Let more devices have a release that went to some groups",
      details: "With `groups`, those may have it too. Without, every device may. Its waves begin again.",
      allow: [],
      body: v.strictObject({ groups: optional(SomeGroups) }),
      answer: ReleaseSummary,
      refusals: { ...NO_RELEASE, 409: "It is paused, stopped or withdrawn, or a later release has taken its place." },
    },
    { body: { groups: ["north"] }, answer: { ...SUMMARY, groups: ["canary", "north"] } },
  ),
  "POST /releases/:release_id/retry": route(
    {
      summary: "Let the devices that failed try a release again",
      details: "It also works once the rollout has completed.",
      allow: [],
      answer: ReleaseSummary,
      refusals: { ...NO_RELEASE, 409: "It is paused or stopped, or no longer on offer." },
    },
    { answer: { ...SUMMARY, status: "completed" } },
  ),
  "POST /releases/:release_id/withdraw": route(
    {
      summary: "Withdraw a release",
      details: "Its version is offered to nobody. Devices that run it keep it until another is published or reissued.",
      allow: [],
      body: Reason,
      answer: ReleaseSummary,
      refusals: NO_RELEASE,
    },
    { body: { reason: "It misses small objects." }, answer: { ...SUMMARY, status: "withdrawn" } },
  ),
  "POST /releases/:release_id/reissue": route(
    {
      summary: "Go back to a release",
      details: "Its version and object become a new release, with a higher counter.",
      allow: [],
      body: v.strictObject({ rollout: optional(Rollout) }),
      status: 201,
      answer: ReleaseSummary,
      refusals: NO_RELEASE,
    },
    { body: { rollout: ROLLOUT }, answer: { ...SUMMARY, reissue_of: "rel-5" } },
  ),
});

export const ARTIFACTS_API = section("Releases", {
  "POST /artifacts": route(
    {
      summary: "Store an encrypted artifact on the server",
      details:
        "The body is the object itself. Publish it next, with this answer and no `cdn_url`. It is stored under its " +
        "SHA-256, so a repeat stores nothing new, and an `Idempotency-Key` is not looked at. One that is not " +
        "published within FIELDCAST_UNPUBLISHED_SECONDS is deleted.",
      allow: [],
      upload: "application/octet-stream",
      status: 201,
      answer: v.object({ sha256: v.string(), size_bytes: Whole }),
      refusals: { 413: "It is larger than FIELDCAST_MAX_ARTIFACT_BYTES, or the server's disk has no room for it." },
    },
    { answer: { sha256: SHA256, size_bytes: SUMMARY.size_bytes } },
  ),
  "POST /releases": route(
    {
      summary: "Publish a file as a release",
      details:
        "The body is the model or the saved image itself, which the server packs and stores. Without `waves` or " +
        "`groups` it goes to all at once. An `Idempotency-Key` is not looked at, since a version is published only once.",
      allow: [],
      query: v.object({
        ...VERSION_FIELDS,
        waves: v.optional(commaList(numeral(between(0.01, 100)))),
        groups: v.optional(commaList(Name)),
      }),
      upload: "application/octet-stream",
      status: 201,
      answer: ReleaseSummary,
      refusals: {
        ...TAKEN,
        413: "It is larger than FIELDCAST_MAX_ARTIFACT_BYTES, or the server's disk has no room for it.",
      },
    },
    { answer: SUMMARY },
  ),
  "GET /artifacts/:dev_stage/:name": route(
    {
      summary: "Fetch an artifact that the server stores",
      details: "It answers HEAD, one `Range`, and `If-Range` with its strong ETag, which is the quoted SHA-256.",
      allow: ["CompanionPC"],
      status: [200, 206, 304],
      files: ["application/octet-stream"],
      refusals: { 404: "The server stores no such object.", 416: "The range lies beyond the object." },
    },
    { answer: "(the IV, then the gzipped file under AES-256-CBC)" },
  ),
});
