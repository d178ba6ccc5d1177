import { formatTime } from "#infra/input/time.js";
import { newestFlights } from "#projections/flights/console.js";
import type { FlightSummary } from "#projections/flights/console-schemas.js";
import { type AttentionItem, type AttentionQuery, viewOf } from "../notifications/attention.js";
import type { FlightServices } from "./services.js";

/** A finished flight is news for this long, which lets its notice outlast an outage. */
const NEWS_MS = 86_400_000;

function wordsFor({
  status,
  frames_processed,
  frames_placed,
  frames_total,
}: FlightSummary): Pick<AttentionItem, "kind" | "message" | "advice" | "isNews"> {
  if (status === "blocked")
    return {
      kind: "flight_lost",
      message: `The flight is lost at photo ${frames_processed}.`,
      advice: "Give a fix, or skip.",
    };
  if (status === "failed")
    return { kind: "flight_failed", message: "Placing has failed.", advice: "The flight says why, and can try again." };
  const message = `The flight is finished: ${frames_placed} of ${frames_total} photos are placed.`;
  return { kind: "flight_finished", message, advice: "", isNews: true };
}

export async function listAttention(
  { read }: FlightServices,
  { isForOverview, scope }: AttentionQuery,
): Promise<AttentionItem[]> {
  const page = { limit: isForOverview ? 100 : 10_000 };
  const flights = await read(async (database) => {
    const stuck = await newestFlights(database, { phases: ["blocked", "failed"], scope }, page);
    if (isForOverview) return stuck.items;
    const changedSince = formatTime(Date.now() - NEWS_MS);
    return [...stuck.items, ...(await newestFlights(database, { phases: ["completed"], changedSince }, page)).items];
  });
  return flights.map((flight) => {
    const words = wordsFor(flight);
    const about = { subject: flight.name, view: viewOf("flights", flight.flight_id) };
    return { key: `${words.kind} ${flight.flight_id}`, ...words, ...about, isUrgent: true, patienceMs: 0 };
  });
}
