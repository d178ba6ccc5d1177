// Both are migrations: never edit them.
import { commentOnColumns, POSITION } from "../comments.js";

const GRID = "The grid's uuid, or the pipeline's name for it. Null if none was named.";
const TARGET = {
  key: "Its position, and its place in the message.",
  position: POSITION,
  session_id: "Null while its message is parked.",
  parked_id: "Null once its message has a session.",
  grid_id: GRID,
  gridsquare_id: "The instrument's own id. While the message is parked, what that gave.",
  foilhole_id: "The same. Null for a square or a group.",
};

export const YIELD_TABLES = `
  alter table sessions
    add strategy text not null default 'thresholds',
    add ends_at timestamptz,
    add planned_holes integer,
    add planned_squares integer,
    add contamination_max double precision,
    add guards text not null default 'off';
  ${commentOnColumns("sessions", {
    strategy: "yield or thresholds.",
    ends_at: "When the microscope's time is up, on the clock of the results.",
    planned_holes: "Of one grid, where no acquisition tells them.",
    planned_squares: "The same.",
    contamination_max: "A square or hole that is predicted to be dirtier is left out. Null if that is off.",
    guards: "on, off, or turned if they have turned the strategy to yield and nobody has answered.",
  })}

  alter table results add grid_id text, add acquired_at timestamptz;
  create index on results (micrograph_id) where micrograph_id is not null;
  create index on results (grid_id) where kind = 'parameters';
  ${commentOnColumns("results", {
    kind: "micrograph, gridsquare, foilholes, group, group_prediction, parameters or note.",
    grid_id: GRID,
    acquired_at: "When its micrograph was taken, if the message said.",
  })}

  alter table decisions add grid_id text;
  ${commentOnColumns("decisions", {
    grid_id: GRID,
    rule: "The column of sessions that holds the threshold, or yield.",
    threshold:
      "Its value at that time. For yield, the share of good micrographs or the score that it expected elsewhere.",
  })}

  create table taken_back_skips (
    position bigint primary key,
    session_id text not null,
    grid_id text,
    gridsquare_id text not null,
    instruction_id text,
    taken_back_at timestamptz not null
  );
  create index on taken_back_skips (session_id);
  comment on table taken_back_skips is 'Each time that a person wanted a skipped square taken after all.';
  ${commentOnColumns("taken_back_skips", {
    position: POSITION,
    grid_id: GRID,
    instruction_id: "The one that told the microscope. Null if the skip had not left.",
  })}

  create table predictions (
    key text primary key,
    position bigint not null,
    session_id text,
    parked_id text,
    message_id text not null,
    grid_id text,
    gridsquare_id text,
    foilhole_id text,
    group_id text,
    model text,
    metric text,
    model_version text,
    value double precision not null,
    predicted_at timestamptz not null
  );
  create index on predictions (message_id);
  create index on predictions (session_id, gridsquare_id);
  create index on predictions (grid_id, gridsquare_id);
  create index on predictions (parked_id) where parked_id is not null;
  comment on table predictions is 'Each score that a model gave a square, a hole or a group of holes.';
  ${commentOnColumns("predictions", {
    ...TARGET,
    group_id: "Null unless it is for a group. group_members has its holes.",
    model: "Null if the message named none.",
    metric: "Null counts for every metric.",
    model_version: "As the message gave it.",
    value: "Higher is better, usually from 0 to 1.",
  })}

  create table group_members (
    key text primary key,
    position bigint not null,
    session_id text,
    parked_id text,
    grid_id text,
    gridsquare_id text,
    foilhole_id text,
    group_id text not null
  );
  create index on group_members (group_id);
  create index on group_members (parked_id) where parked_id is not null;
  comment on table group_members is 'The holes that a pipeline has put in a group, to predict them as one.';
  ${commentOnColumns("group_members", { ...TARGET, foilhole_id: "The same." })}

  create table parked_results (
    position bigint primary key,
    parked_id text not null,
    kind text not null,
    grid_id text,
    micrograph_id text,
    message jsonb not null,
    parked_at timestamptz not null
  );
  create index on parked_results (parked_id);
  create index on parked_results (micrograph_id);
  comment on table parked_results is 'Each pipeline message that waits for its session. It moves to results once it has one.';
  ${commentOnColumns("parked_results", {
    position: POSITION,
    parked_id: "What fieldcast results discard takes.",
    kind: "As in results.",
    grid_id: "As the message gave it.",
    micrograph_id: "The same.",
    message: "Whole.",
  })}

  create table item_pictures (
    position bigint primary key,
    kind text not null,
    uuid text not null,
    sha256 text not null,
    stored_at timestamptz not null
  );
  create index on item_pictures (uuid);
  create index on item_pictures (sha256);
  comment on table item_pictures is 'Each picture of an atlas, a square or a micrograph. The latest of an item counts.';
  ${commentOnColumns("item_pictures", {
    position: POSITION,
    kind: "grid for its atlas, gridsquare or micrograph.",
    uuid: "Of that item.",
    sha256: "Its name in the blob store.",
  })}`;

export const YIELD_VIEWS = `
  create view micrograph_verdicts as
    select session_id, micrograph_id, max(grid_id) as grid_id, max(gridsquare_id) as gridsquare_id,
      max(foilhole_id) as foilhole_id, coalesce(min(acquired_at), min(received_at)) as taken_at,
      min(results.position) as position,
      max(value) filter (where measure = 'ctf_resolution' and value > 0) as ctf_resolution_angstroms,
      case when not bool_and(case measure
        when 'ctf_resolution' then value > 0 and value <= ctf_resolution_minimum
        when 'average_motion' then value <= motion_correction_drift_max
        when 'particles_picked' then value >= particles_picked_min
        else value >= selection_ratio_min end) then false
        when bool_or(measure = 'ctf_resolution') = bool_or(bool_or(measure = 'ctf_resolution')) over (partition by session_id) then true
      end as is_good
    from results join sessions using (session_id) where kind = 'micrograph' group by session_id, micrograph_id;
  comment on view micrograph_verdicts is 'A micrograph a row, judged by its session''s thresholds as they stand now.';
  ${commentOnColumns("micrograph_verdicts", {
    grid_id: GRID,
    taken_at: "Its acquired_at, or else when its first result came.",
    position: "That of its first result.",
    ctf_resolution_angstroms: "Smaller is sharper. Null if there is no estimate.",
    is_good: "False if any measure is bad. Null while it lacks a CTF estimate, in a session that has any.",
  })}

  create view target_predictions as
    select p.position, p.session_id, p.message_id, coalesce(member.grid_id, p.grid_id) as grid_id,
      coalesce(member.gridsquare_id, p.gridsquare_id) as gridsquare_id,
      coalesce(member.foilhole_id, p.foilhole_id) as foilhole_id,
      p.group_id, p.model, p.metric, p.model_version, p.value, p.predicted_at
    from predictions p left join lateral (
      select distinct grid_id, gridsquare_id, foilhole_id from group_members
      where group_id = p.group_id and session_id is not distinct from p.session_id) member on true;
  comment on view target_predictions is 'As predictions, but that of a group stands once for each of its holes.';
  ${commentOnColumns("target_predictions", {
    position: POSITION,
    model: "As in predictions.",
    metric: "As in predictions.",
    model_version: "As in predictions.",
    value: "As in predictions.",
  })}

  create view prediction_outcomes as
    select p.session_id, p.message_id, p.model, p.metric, p.model_version, p.grid_id, p.gridsquare_id, p.foilhole_id,
      p.value as predicted, p.predicted_at, count(m.micrograph_id) as micrographs,
      count(*) filter (where m.is_good) as good_micrographs,
      avg(m.is_good::int)::double precision as good_share,
      percentile_cont(0.5) within group (order by m.ctf_resolution_angstroms) as median_ctf_resolution_angstroms
    from target_predictions p left join (
      select session_id, grid_id, gridsquare_id, hole, position, micrograph_id, is_good, ctf_resolution_angstroms
      from micrograph_verdicts, unnest(array['', foilhole_id]) hole
    ) m on m.session_id = p.session_id and m.gridsquare_id = p.gridsquare_id and m.hole = coalesce(p.foilhole_id, '')
      and m.position > p.position and coalesce(m.grid_id = p.grid_id, true)
    where p.session_id is not null
    group by p.session_id, p.position, p.message_id, p.model, p.metric, p.model_version, p.grid_id, p.gridsquare_id,
      p.foilhole_id, p.value, p.predicted_at;
  comment on view prediction_outcomes is 'Each prediction of a square or a hole, beside what was measured there afterwards.';
  ${commentOnColumns("prediction_outcomes", {
    model: "As in predictions.",
    metric: "As in predictions.",
    model_version: "As in predictions.",
    foilhole_id: "Null for a prediction of the whole square.",
    predicted: "The model's score.",
    micrographs: "Those whose first result came after the prediction.",
    good_micrographs: "By the session's thresholds as they stand now.",
    good_share: "From 0 to 1. Null if there is no micrograph.",
    median_ctf_resolution_angstroms: "Smaller is sharper.",
  })}

  create or replace view gridsquare_quality as
    select measured.session_id, measured.gridsquare_id, predicted_quality, micrographs, median_ctf_resolution_angstroms,
      median_motion_angstroms_per_frame, particles_picked, skip.reason as skip_reason, skip.status as skip_status, measured.grid_id
    from (
      select session_id, gridsquare_id, grid as grid_id,
        (array_agg(value order by position desc) filter (where kind = 'gridsquare'))[1] as predicted_quality,
        count(distinct micrograph_id) as micrographs,
        percentile_cont(0.5) within group (order by value) filter (where measure = 'ctf_resolution' and value > 0)
          as median_ctf_resolution_angstroms,
        percentile_cont(0.5) within group (order by value) filter (where measure = 'average_motion')
          as median_motion_angstroms_per_frame,
        sum(value) filter (where measure = 'particles_picked') as particles_picked
      from (
        select session_id, gridsquare_id, position, kind, micrograph_id, measure, value,
          coalesce(grid_id, max(grid_id) over (partition by session_id, gridsquare_id)) as grid
        from results where gridsquare_id is not null
      ) placed group by session_id, gridsquare_id, grid
    ) measured left join lateral (
      select decisions.reason, coalesce(status, 'observed') as status
      from decisions left join instructions using (session_id, decision_id)
      where action = 'skip_gridsquares' and session_id = measured.session_id and gridsquare_id = measured.gridsquare_id
        and coalesce(grid_id = measured.grid_id, true)
      order by position desc, sequence_number desc limit 1
    ) skip on true;
  ${commentOnColumns("gridsquare_quality", { grid_id: GRID })}`;
