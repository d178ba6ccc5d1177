import * as v from "valibot";
import { RELEASE_FRAMES } from "#projections/fleet/schemas.js";
import { route, section } from "../../gateway/api/route.js";
import { PLATFORM_FIELDS, Report, Update, UpdateRequest } from "./device-protocol-schemas.js";
import { ARTIFACT_KEY, CDN_URL, PLATFORM, SHA256, SUMMARY, VERSION } from "./examples.js";

const UPDATE: Update = {
  resourceName: VERSION.resource_name,
  version: VERSION.version,
  cdnUrl: CDN_URL,
  sha256: SHA256,
  encryptionKey: ARTIFACT_KEY,
  sizeBytes: SUMMARY.size_bytes,
  manifest: { signed: '{"type":"fieldcast-release-1",...}', signature: "q0N1c2VkIGFz..." },
};

export const UPDATES_API = section("Updates", {
  "POST /get-update": route(
    {
      summary: "Ask for updates",
      details: "A caller with a key is no device: it is told of what has gone to all, and takes no place in a wave.",
      allow: ["CompanionPC"],
      body: UpdateRequest,
      answer: v.array(Update),
      isRateLimited: true,
    },
    { body: { ...PLATFORM, current_versions: { detection_model: "2026-01-15" } }, answer: [UPDATE] },
  ),
  "POST /updates/reports": route(
    {
      summary: "Report a step of an update",
      allow: ["CompanionPC"],
      body: Report,
      status: 204,
      refusals: { 409: "The caller did not log in as a device." },
      isRateLimited: true,
    },
    { body: { ...VERSION, step: "rolled_back", detail: "The service was not healthy after 120 s." } },
  ),
  "GET /updates/stream": route(
    {
      summary: "Hear of releases",
      details: "From now on, or after `Last-Event-ID`. Each frame is a reason to ask for updates.",
      allow: ["CompanionPC"],
      query: v.object(PLATFORM_FIELDS),
      frames: RELEASE_FRAMES,
    },
    {
      frame: {
        id: "5f3a9c1e-42-0-9b1d3c7a52e0",
        event: "release",
        data: { resource_name: VERSION.resource_name, version: VERSION.version },
      },
    },
  ),
});
