import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { FlightDetail } from "#projections/flights/console-schemas.js";
import { api } from "../data/http.js";
import { Action, useWork } from "../parts/action.js";
import { Drop } from "../parts/fields.js";
import { counted } from "../parts/format.js";
import { Panel } from "../parts/page.js";
import { tell } from "../parts/toasts.js";
import { batchSizes } from "./batching.js";
import { sendBatch } from "./sending.js";

const BY_NAME = new Intl.Collator("en", { numeric: true, sensitivity: "base" });

interface Selection {
  files: File[];
  sent: number;
  /** The first photo's number. The first try fixes it, so that a batch whose answer was lost is not stored twice. */
  start?: number;
}

export function Upload({ flightId, flight }: { flightId: string; flight: FlightDetail }): VNode {
  const [selection, setSelection] = useState<Selection>();
  const [isFinal, setFinal] = useState(true);
  const { isBusy, start } = useWork();
  useEffect(() => {
    const warn = (event: Event): void => event.preventDefault();
    if (isBusy) addEventListener("beforeunload", warn);
    return () => removeEventListener("beforeunload", warn);
  }, [isBusy]);

  function choose(given: File[]): void {
    const files = given
      .filter(({ name }) => /^[^.].*\.(jpe?g|png)$/is.test(name))
      .sort((a, b) => BY_NAME.compare(a.name, b.name));
    if (files.length > 0) setSelection({ files, sent: 0 });
    else tell("None of these is a JPEG or PNG file. Choose the photos themselves, not their folder.", "bad");
  }

  async function upload({ files, sent, start: first = flight.frames_total + 1 }: Selection): Promise<void> {
    setSelection({ files, sent, start: first });
    const rules = await api.request("GET /flights/batch-rules");
    for (const size of batchSizes(files.length - sent, rules, isFinal)) {
      const batch = files.slice(sent, sent + size);
      await sendBatch({
        flightId,
        rules,
        files: batch,
        start: first + sent,
        isFinal: isFinal && sent + size === files.length,
      });
      sent += size;
      setSelection({ files, sent, start: first });
    }
    if (sent < files.length)
      throw new Error(
        `A batch needs ${rules.min_photos} photos unless they are the last, and this one has ${files.length - sent}.`,
      );
    setSelection(undefined);
  }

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
              {counted(selection.files.length, "photo")} in the order of their names, from {selection.files[0]?.name} to{" "}
              {selection.files.at(-1)?.name}.
            </p>
            {selection.start !== undefined && (
              <progress aria-label="Uploaded" value={selection.sent} max={selection.files.length} />
            )}
            <label class="row">
              <input type="checkbox" checked={isFinal} disabled={isBusy} onChange={() => setFinal(!isFinal)} /> These
              are the flight's last photos
            </label>
            <div class="row">
              <button
                type="button"
                class="primary"
                aria-busy={isBusy}
                onClick={() => start(() => upload(selection), "The photos are uploaded.")}
              >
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
