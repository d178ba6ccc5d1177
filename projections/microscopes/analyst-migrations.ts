// Both are migrations: never edit them.
import { commentOnColumns, POSITION } from "../comments.js";

export const COLUMN_COMMENTS = [
  commentOnColumns("sessions", {
    acquisition_uuid: "The one that joined it last. session_acquisitions has all.",
    dialect: "Which instruction types the rules send: athena or microscope.",
    status: "active, paused or closed.",
    close_reason: "requested or idle.",
    experimental_parameters: "As a SmartEM client gave them.",
    gridsquare_quality_threshold: "From 0 to 1. A square that is predicted below it is skipped.",
    gridsquare_priority_threshold: "From 0 to 1. A prediction above it reorders the squares.",
    particles_picked_min: "A micrograph with fewer particles is bad.",
    selection_ratio_min: "From 0 to 1. A micrograph with a smaller share of selected particles is bad.",
    min_micrographs: "How many micrographs a square needs before they can have it skipped.",
    mode: "automatic, approve (a person lets each decision through) or observe (decisions are only recorded).",
    adaptive: "How thresholds follow the session's own values, or false.",
    at_most_once: "An instruction that may have arrived is never sent again.",
    max_attempts: "How often an unacknowledged instruction is sent.",
    max_open_instructions: "How many may be unfinished at once.",
  }),
  commentOnColumns("session_acquisitions", { position: POSITION }),
  commentOnColumns("connections", {
    client: "What the agent called itself.",
    drops_duplicates: "The agent said that it runs no instruction twice.",
    disconnected_at: "Null while it is open.",
    disconnect_reason: "dropped, superseded, silent, gateway_lost or session_closed.",
  }),
  commentOnColumns("instructions", {
    sequence_number: "Counts a session's instructions from 1.",
    payload: "What the agent is sent.",
    priority: "high, normal or low.",
    metadata: "What its sender attached.",
    status: "awaiting_approval, queued, delivered, received, processed, failed, declined, expired or cancelled.",
    result: "As the agent reported it. JSON, if that was not text.",
    processing_time_ms: "As the agent reported it.",
    created_by: "admin, key:ID, oidc:CLIENT or system:WORKER.",
    correlation_id: "Shared by all events of its story in the log.",
    decision_id: "Null unless a rule sent it.",
    resend_of: "The instruction that it repeats.",
    size_bytes: "Of payload and metadata, as JSON.",
  }),
  commentOnColumns("instruction_steps", {
    position: POSITION,
    step: "A status that it took, or approved, rejected, timed_out, or noted for an acknowledgement that changed nothing.",
    attempt: "Counts deliveries from 1.",
    acknowledgement: "The status that the agent sent, where the step is an acknowledgement.",
    report: "The rest of what the agent sent with it.",
  }),
  commentOnColumns("results", {
    position: POSITION,
    kind: "micrograph, gridsquare, foilholes or parameters.",
    gridsquare_id: "The instrument's own id for the square.",
    measure: "ctf_resolution, average_motion, particles_picked, selection_ratio, or a square's quality_score.",
    message: "What the pipeline sent, whole.",
  }),
  commentOnColumns("decisions", {
    position: POSITION,
    message_id: "The result that made the rule fire.",
    instruction_id: "Null in observe mode.",
    mode: "The session's, at that time.",
    action: "skip_gridsquares, reorder_gridsquares or reorder_foilholes.",
    rule: "The column of sessions that holds the threshold.",
    threshold: "Its value at that time, in that column's unit.",
    rule_values: "The figures that the rule weighed.",
  }),
  commentOnColumns("items", {
    position: POSITION,
    kind: "acquisition, grid, atlas, atlas_tile, tile_position, gridsquare, foilhole or micrograph.",
    fields: "As the instrument reported them. Stage positions, defocus and pixel sizes are metres.",
  }),
  commentOnColumns("deleted_items", { key: "kind/uuid" }),
  commentOnColumns("agent_logs", { position: POSITION, timestamp: "By the agent's clock." }),
].join("\n");

export const VIEWS = `
  create view kept_items as
    select kind, uuid, parent_uuid, acquisition_uuid, within, fields, created_at, updated_at from items
    where not exists (
      select from deleted_items gone where gone.acquisition_uuid = items.acquisition_uuid
      and (gone.key = items.key or gone.key in (select holder.key || '/' || holder.value from jsonb_each_text(within) holder)));
  comment on view kept_items is 'The items that are not deleted, nor within a deleted one.';
  ${commentOnColumns("kept_items", {
    kind: "As in items.",
    within: "The uuids of what holds it, by kind.",
    fields: "As in items.",
  })}

  create view micrographs as
    select uuid as micrograph_uuid, acquisition_uuid, within ->> 'grid' as grid_uuid,
      within ->> 'gridsquare' as gridsquare_uuid, parent_uuid as foilhole_uuid,
      (fields ->> 'acquisition_datetime')::timestamptz as acquired_at,
      (fields ->> 'defocus')::double precision as defocus_meters, created_at as reported_at
    from kept_items where kind = 'micrograph';
  comment on view micrographs is 'Each micrograph that an instrument has reported, and where it was taken.';
  ${commentOnColumns("micrographs", { acquired_at: "By the microscope's clock." })}

  create view micrograph_quality as
    select session_id, micrograph_id, max(gridsquare_id) as gridsquare_id, max(foilhole_id) as foilhole_id,
      max(value) filter (where measure = 'ctf_resolution') as ctf_resolution_angstroms,
      max(value) filter (where measure = 'average_motion') as motion_angstroms_per_frame,
      max(value) filter (where measure = 'particles_picked') as particles_picked,
      max(value) filter (where measure = 'selection_ratio') as selection_ratio,
      min(received_at) as first_result_at
    from results where kind = 'micrograph' group by session_id, micrograph_id;
  comment on view micrograph_quality is 'A micrograph a row, with its measures side by side. One that has not come is null.';
  ${commentOnColumns("micrograph_quality", {
    micrograph_id: "Its uuid, or the pipeline's name for one that was never reported.",
    ctf_resolution_angstroms: "Smaller is sharper.",
    motion_angstroms_per_frame: "The average.",
    particles_picked: "How many.",
    selection_ratio: "The share of the particles that were selected, from 0 to 1.",
  })}

  create view gridsquare_quality as
    select measured.*, skip.reason as skip_reason, skip.status as skip_status
    from (
      select session_id, gridsquare_id,
        (array_agg(value order by position desc) filter (where kind = 'gridsquare'))[1] as predicted_quality,
        count(distinct micrograph_id) as micrographs,
        percentile_cont(0.5) within group (order by value) filter (where measure = 'ctf_resolution')
          as median_ctf_resolution_angstroms,
        percentile_cont(0.5) within group (order by value) filter (where measure = 'average_motion')
          as median_motion_angstroms_per_frame,
        sum(value) filter (where measure = 'particles_picked') as particles_picked
      from results where gridsquare_id is not null group by session_id, gridsquare_id
    ) measured left join (
      select distinct on (session_id, gridsquare_id) session_id, gridsquare_id, decisions.reason,
        coalesce(status, 'observed') as status
      from decisions left join instructions using (session_id, decision_id)
      where action = 'skip_gridsquares' order by session_id, gridsquare_id, position desc, sequence_number desc
    ) skip using (session_id, gridsquare_id);
  comment on view gridsquare_quality is 'Each square of a session that has results: what was predicted, measured and decided.';
  ${commentOnColumns("gridsquare_quality", {
    predicted_quality: "The latest, from 0 to 1.",
    micrographs: "How many have a result.",
    median_ctf_resolution_angstroms: "Smaller is sharper.",
    median_motion_angstroms_per_frame: "Of its micrographs' averages.",
    particles_picked: "In all of its micrographs.",
    skip_reason: "Of the latest decision to skip it. Null if there was none.",
    skip_status: "That of the decision's latest instruction, or observed if none was sent.",
  })}

  create view instruction_timings as
    select instruction_id, session_id, agent_id, instruction_type, status, attempt, created_at,
      1000 * extract(epoch from delivered_at - created_at)::double precision as queued_ms,
      1000 * extract(epoch from received_at - delivered_at)::double precision as receipt_ms,
      1000 * extract(epoch from finished_at - created_at)::double precision as total_ms,
      processing_time_ms
    from instructions;
  comment on view instruction_timings is 'How long each instruction took. A stretch that it has not finished is null.';
  ${commentOnColumns("instruction_timings", {
    status: "As in instructions.",
    attempt: "How often it was sent.",
    queued_ms: "From its creation until it was first sent.",
    receipt_ms: "From then until the agent said that it had it.",
    total_ms: "From its creation until it ended.",
    processing_time_ms: "As the agent reported it.",
  })}`;
