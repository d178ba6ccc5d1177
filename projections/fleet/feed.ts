import { CATALOG_ID, catalogAggregate } from "#domain/fleet/catalog.js";
import type { CatalogEvent, Platform } from "#domain/fleet/events.js";
import { platformKeyOf } from "#domain/fleet/state.js";
import { frameEncoder } from "#infra/sse/frame-schemas.js";
import type { Feed } from "#infra/sse/hub.js";
import type { RELEASE_FRAMES } from "./schemas.js";

const { frame } = frameEncoder<typeof RELEASE_FRAMES>();

/** Sends a frame for each event that names a version for this platform, since only those change what is offered. */
export function releaseFeed(platform: Platform): Feed {
  const platformKey = platformKeyOf(platform);
  return {
    key: `releases ${platformKey}`,
    stream: { kind: catalogAggregate.kind, entityId: CATALOG_ID },
    frameOf({ body, cursor }) {
      const event = body as CatalogEvent;
      if (!("version" in event) || event.devStage !== platform.devStage || event.architecture !== platform.architecture)
        return "";
      return frame("release", { resource_name: event.resourceName, version: event.version }, cursor);
    },
  };
}
