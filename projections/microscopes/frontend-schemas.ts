// The frames of SmartEM's stream for its web page.
import * as v from "valibot";
import { Timestamp, Whole } from "#infra/input/answer-schemas.js";

const [Text, MaybeText, Figure] = [v.string(), v.nullable(v.string()), v.optional(v.number())];

export const FRONTEND_FRAMES = {
  "agent.status": v.object({
    agent_id: Text,
    status: v.picklist(["online", "offline"]),
    session_id: Text,
    acquisition_uuid: MaybeText,
    connection_count: Whole,
  }),
  "acquisition.progress": v.object({
    acquisition_uuid: Text,
    status: Text,
    grid_count: Whole,
    gridsquare_count: Whole,
    foilhole_count: Whole,
    micrograph_count: Whole,
  }),
  "instruction.lifecycle": v.object({
    instruction_id: Text,
    agent_id: Text,
    session_id: Text,
    instruction_type: Text,
    status: Text,
    created_at: Timestamp,
    sent_at: v.nullable(Timestamp),
    acknowledged_at: v.nullable(Timestamp),
    ack_status: MaybeText,
  }),
  "processing.metric": v.object({
    micrograph_uuid: Text,
    foilhole_uuid: Text,
    total_motion: Figure,
    average_motion: Figure,
    ctf_max_resolution_estimate: Figure,
    number_of_particles_picked: Figure,
    number_of_particles_selected: Figure,
    number_of_particles_rejected: Figure,
  }),
  "agent.log": v.object({
    agent_id: Text,
    session_id: Text,
    timestamp: Timestamp,
    level: Text,
    logger_name: Text,
    message: Text,
  }),
  heartbeat: v.object({ timestamp: Timestamp }),
};

export type FrontendEvent = Exclude<keyof typeof FRONTEND_FRAMES, "heartbeat">;
export const FRONTEND_EVENTS = Object.keys(FRONTEND_FRAMES).filter((name) => name !== "heartbeat") as FrontendEvent[];
