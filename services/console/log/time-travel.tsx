import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { adjust, useAddress } from "../data/address.js";
import { changes } from "../data/live.js";
import { localTime, moment } from "../parts/format.js";

const STEPS = 200;

function moveTo(timeMs: number): void {
  adjust({ to: Number.isNaN(timeMs) ? undefined : new Date(timeMs).toISOString(), after: undefined });
}

function goLive(): void {
  adjust({ to: undefined, after: undefined, event: undefined });
  setTimeout(() => changes.set("everything"));
}

/** Chooses the moment up to which the log is shown. */
export function TimeTravel({ began, isLive }: { began?: string; isLive: boolean }): VNode {
  const toMs = Date.parse(useAddress().query.to ?? "");
  const [dragged, setDragged] = useState<number>();
  const nowMs = Date.now();
  const beganMs = began ? Date.parse(began) : nowMs;
  const timeAt = (step: number): number => (step < STEPS ? beganMs + ((nowMs - beganMs) * step) / STEPS : Number.NaN);
  const shownMs = dragged === undefined ? toMs : timeAt(dragged);
  const isNow = Number.isNaN(shownMs);
  return (
    <div class="time-travel">
      <small>{moment(beganMs)}</small>
      <input
        type="range"
        aria-label="Move through time"
        aria-valuetext={isNow ? "now" : moment(shownMs)}
        max={STEPS}
        value={dragged ?? (isNow ? STEPS : Math.round((STEPS * (toMs - beganMs)) / (nowMs - beganMs || 1)))}
        onInput={({ currentTarget }) => setDragged(currentTarget.valueAsNumber)}
        onChange={({ currentTarget }) => {
          setDragged(undefined);
          moveTo(timeAt(currentTarget.valueAsNumber));
        }}
      />
      <small aria-hidden="true">Up to</small>
      <input
        type="datetime-local"
        aria-label="Up to"
        step={1}
        value={localTime(shownMs).slice(0, 19)}
        onChange={({ currentTarget }) => moveTo(Date.parse(currentTarget.value) + 999)}
      />
      <button type="button" disabled={isLive} onClick={goLive}>
        {isLive ? "Live" : "Go live"}
      </button>
    </div>
  );
}
