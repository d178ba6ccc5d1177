import type { VNode } from "preact";
import type { FlightDetail, FlightSummary } from "#projections/flights/console-schemas.js";
import { linkTo } from "../data/address.js";
import { useIsLimited } from "../data/login.js";
import { Badge } from "../parts/badge.js";
import { Notice } from "../parts/page.js";

/** A flight that has ended is a success only as far as its photos are placed. */
export function FlightBadge({
  status,
  frames_placed,
  frames_total,
}: Pick<FlightSummary, "status" | "frames_placed" | "frames_total">): VNode {
  if (status !== "completed" || (frames_placed > 0 && frames_placed === frames_total)) return <Badge status={status} />;
  return frames_placed === 0 ? (
    <Badge status="nothing placed" tone="bad" />
  ) : (
    <Badge status="partly placed" tone="warn" />
  );
}

export function MapNotice({ map, frames_processed }: FlightDetail): VNode | null {
  const isLimited = useIsLimited();
  if (map === "usable") return null;
  return (
    <Notice tone="warn">
      {map === "late" ? (
        "Some photos were tried before the map was imported. Give one of them a fix, and those that overlap it follow."
      ) : (
        <>
          There is no map for this place, so photos can be placed only from their GPS tags or a person's fix.{" "}
          {!isLimited && <a href={linkTo(["maps"])}>Import an orthophoto{frames_processed === 0 && " first"}</a>}
        </>
      )}
    </Notice>
  );
}
