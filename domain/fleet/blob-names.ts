import type { BlobNames } from "../blob-names.js";
import { catalogAggregate } from "./catalog.js";
import type { CatalogEvent } from "./events.js";
import { objectKeyOf } from "./state.js";

export const releaseBlobs: BlobNames<CatalogEvent> = {
  kind: catalogAggregate.kind,
  namedBy: (event) =>
    event.type === "ReleasePublished" && !event.artifact.cdnUrl
      ? [{ sha256: event.artifact.sha256, what: `release ${objectKeyOf(event)}` }]
      : [],
};
