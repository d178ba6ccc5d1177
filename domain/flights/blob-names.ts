import type { BlobNames } from "../blob-names.js";
import type { FlightEvent } from "./events.js";
import { flightAggregate } from "./flight.js";

export const flightBlobs: BlobNames<FlightEvent> = {
  kind: flightAggregate.kind,
  droppedBy: ["FlightDeleted"],
  namedBy(event, flightId) {
    if (event.type === "BatchStored")
      return event.photos.map(({ sha256, frameId }) => ({ sha256, what: `photo ${frameId} of flight ${flightId}` }));
    if (event.type !== "PlacingStepTaken" || !("memoSha256" in event)) return [];
    return [{ sha256: event.memoSha256, what: `placing notes of flight ${flightId}` }];
  },
};
