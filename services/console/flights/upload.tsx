import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { FlightDetail } from "#projections/flights/console-schemas.js";
import { ask, route } from "../data/http.js";
import { Action, useWork } from "../parts/action.js";
import { Drop } from "../parts/fields.js";
import { counted } from "../parts/format.js";
import { Panel } from "../parts/page.js";
import { tell } from "../parts/toasts.js";
import { batchSizes, type Rules } from "./batching.js";
import { sendBatch } from "./sending.js";

const BY_NAME = new Intl.Collator("en", { numeric: true, sensitivity: "base" });

interface Choice {
  files: File[];
  sent: number;
  /** The number of the first. It is fixed by the first try, so that a batch whose answer was lost is only repeated. */
  start?: number;
}

export function Upload({ flightId, flight }: { flightId: string; flight: FlightDetail }): VNode {
  const [choice, setChoice] = useState<Choice>();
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
    if (files.length > 0) setChoice({ files, sent: 0 });
    else tell("None of these is a JPEG or PNG file. Choose the photos themselves, not their folder.", "bad");
  }

  async function upload({ files, sent, start: first = flight.frames_total + 1 }: Choice): Promise<void> {
    setChoice({ files, sent, start: first });
    const rules = await ask<Rules>("GET", "/flights/batch-rules");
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
      setChoice({ files, sent, start: first });
    }
    if (sent < files.length)
      throw new Error(
        `A batch needs ${rules.min_photos} photos unless they are the last, and this one has ${files.length - sent}.`,
      );
    setChoice(undefined);
  }

  const complete = flight.frames_total > 0 && !choice && (
    <Action
      label="No more photos"
      question="Complete this flight?"
      answer="Complete"
      run={() => ask("POST", route`/flights/${flightId}/complete`)}
    >
      <p>The photos that it has are placed, and it takes no others.</p>
    </Action>
  );
  return (
    <Panel title="Upload" tools={complete}>
      <div class="stack padded">
        {!choice ? (
          <Drop accept="image/jpeg,image/png" multiple onFiles={choose}>
            Drop photos here, or choose them
          </Drop>
        ) : (
          <>
            <p>
              {counted(choice.files.length, "photo")} in the order of their names, from {choice.files[0]?.name} to{" "}
              {choice.files.at(-1)?.name}.
            </p>
            {choice.start !== undefined && (
              <progress aria-label="Uploaded" value={choice.sent} max={choice.files.length} />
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
                onClick={() => start(() => upload(choice), "The photos are uploaded.")}
              >
                Upload
              </button>
              <button type="button" disabled={isBusy} onClick={() => setChoice(undefined)}>
                Choose others
              </button>
            </div>
          </>
        )}
      </div>
    </Panel>
  );
}
