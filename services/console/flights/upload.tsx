import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { FlightDetail } from "#projections/flights/console-schemas.js";
import { api } from "../data/http.js";
import { untilSignOut } from "../data/login.js";
import { Action, useWork } from "../parts/action.js";
import { Drop, Sending } from "../parts/drop.js";
import { counted, whole } from "../parts/format.js";
import { Panel } from "../parts/page.js";
import { tell } from "../parts/toasts.js";
import { batchSizes } from "./batching.js";
import type { PhotoFile } from "./photo-files.js";
import { readPhotoFiles } from "./photo-files.js";
import { newAmong, sendBatch } from "./sending.js";

interface Selection {
  photos: PhotoFile[];
  sent: number;
  /** The first photo's number. The first try fixes it, so that a batch whose answer was lost is not stored twice. */
  start?: number;
}

let arriving: { flightId: string; photos: PhotoFile[] } | undefined;

/** Has the view of a new flight upload these as soon as it opens. */
export function uploadOnArrival(flightId: string, photos: PhotoFile[]): void {
  arriving = { flightId, photos };
}

export function Upload({ flightId, flight }: { flightId: string; flight: FlightDetail }): VNode {
  const [selection, setSelection] = useState<Selection>();
  const [isFinal, setFinal] = useState(true);
  const [{ isBusy, start }, reading] = [useWork(), useWork()];
  useEffect(() => {
    const photos = arriving?.flightId === flightId && arriving.photos;
    arriving = undefined;
    if (photos) void start(() => upload({ photos, sent: 0 }));
  }, []);

  async function upload(given: Selection): Promise<void> {
    const signedOut = untilSignOut();
    setSelection(given);
    const rules = await api.request("GET /flights/batch-rules");
    const photos = given.start === undefined ? await newAmong(given.photos, flightId, rules) : given.photos;
    if (photos.length === 0) {
      setSelection(undefined);
      throw new Error("The flight has these photos already, so none was uploaded.");
    }
    let { sent, start: first = flight.frames_total + 1 } = given;
    setSelection({ photos, sent, start: first });
    for (const size of batchSizes(photos.length - sent, rules, isFinal)) {
      signedOut.throwIfAborted();
      const isLast = isFinal && sent + size === photos.length;
      await sendBatch({
        flightId,
        rules,
        photos: photos.slice(sent, sent + size),
        start: first + sent,
        isFinal: isLast,
      });
      sent += size;
      setSelection({ photos, sent, start: first });
    }
    if (sent < photos.length)
      throw new Error(
        `A batch needs ${rules.min_photos} photos unless they are the last, and this one has ${photos.length - sent}.`,
      );
    setSelection(undefined);
    const repeats = given.photos.length - photos.length;
    tell(`Uploaded ${counted(sent, "photo")}${repeats > 0 ? `, and left out ${counted(repeats, "repeat")}` : ""}.`);
  }

  const choose = (files: File[]): Promise<boolean> =>
    reading.start(async () => setSelection({ photos: await readPhotoFiles(files), sent: 0 }));
  const complete = flight.frames_total > 0 && !selection && (
    <Action
      label="No more photos"
      question="Complete this flight?"
      answer="Complete"
      run={() => api.request("POST /flights/:flight_id/complete", { params: { flight_id: flightId } })}
    >
      <p>The photos that it has are placed, and it takes no others.</p>
    </Action>
  );
  return (
    <Panel title="Upload" tools={complete}>
      <div class="stack padded">
        {!selection ? (
          <Drop accept="image/jpeg,image/png" multiple onFiles={choose}>
            Drop photos here, or choose them
          </Drop>
        ) : (
          <>
            <p>
              {counted(selection.photos.length, "photo")} in the order in which they were taken, from{" "}
              {selection.photos[0]?.name} to {selection.photos.at(-1)?.name}.
            </p>
            {isBusy && (
              <Sending share={selection.sent / selection.photos.length}>
                {selection.start === undefined ? "Looking for repeats…" : `${whole(selection.sent)} are uploaded.`}
              </Sending>
            )}
            <label class="row">
              <input type="checkbox" checked={isFinal} disabled={isBusy} onChange={() => setFinal(!isFinal)} /> These
              are the flight's last photos: it takes none after them
            </label>
            <div class="row">
              <button type="button" class="primary" aria-busy={isBusy} onClick={() => start(() => upload(selection))}>
                Upload
              </button>
              <button type="button" disabled={isBusy} onClick={() => setSelection(undefined)}>
                Choose others
              </button>
            </div>
          </>
        )}
      </div>
    </Panel>
  );
}
