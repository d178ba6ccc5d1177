import { CATALOG_ID, catalogAggregate } from "#domain/fleet/catalog.js";
import type { CatalogEvent, Platform } from "#domain/fleet/events.js";
import { platformKeyOf } from "#domain/fleet/state.js";
import type { ReleaseNotice } from "#domain/fleet/wire.js";
import { encodeFrame } from "#infra/sse/frames.js";
import type { Feed } from "#infra/sse/hub.js";

/** A frame whenever what a platform's devices are offered may have changed: those are the events that name a version. */
export function releaseFeed(platform: Platform): Feed {
  const platformKey = platformKeyOf(platform);
  return {
    key: `releases ${platformKey}`,
    stream: { kind: catalogAggregate.kind, entityId: CATALOG_ID },
    frameOf({ body, cursor }) {
      const event = body as CatalogEvent;
      if (!("version" in event) || platformKeyOf(event) !== platformKey) return "";
      const data: ReleaseNotice = { resource_name: event.resourceName, version: event.version };
      return encodeFrame({ id: cursor, event: "release", data });
    },
  };
}
