import { COLUMN_COMMENTS, VIEWS } from "./analyst-migrations.js";
import { YIELD_TABLES, YIELD_VIEWS } from "./yield-migrations.js";

export const MIGRATIONS: readonly string[] = [
  `
  create table sessions (
    session_id text primary key,
    position bigint not null unique,
    agent_id text not null,
    name text,
    description text,
    experimental_parameters jsonb,
    acquisition_uuid text,
    dialect text not null,
    status text not null,
    created_at timestamptz not null,
    last_activity_at timestamptz not null,
    closed_at timestamptz,
    close_reason text,
    gridsquare_quality_threshold double precision not null,
    gridsquare_priority_threshold double precision not null,
    foilhole_ice_thickness_max double precision not null,
    ctf_resolution_minimum double precision not null,
    motion_correction_drift_max double precision not null,
    particles_picked_min double precision not null,
    selection_ratio_min double precision not null,
    min_micrographs integer not null,
    mode text not null,
    adaptive jsonb not null,
    at_most_once boolean not null,
    ack_timeout_seconds double precision not null,
    max_attempts integer not null,
    outcome_timeout_seconds double precision not null,
    heartbeat_timeout_seconds double precision not null,
    idle_timeout_seconds double precision not null,
    max_open_instructions integer not null
  );
  create index on sessions (agent_id, position);
  comment on table sessions is 'One agent at work, with its policy as it stands now.';
  comment on column sessions.position is 'Orders rows as their events stand in the log.';
  comment on column sessions.foilhole_ice_thickness_max is 'Nanometres.';
  comment on column sessions.ctf_resolution_minimum is 'Angstroms. A larger estimate is bad.';
  comment on column sessions.motion_correction_drift_max is 'Angstroms a frame.';

  create table connections (
    connection_id text primary key,
    session_id text not null,
    client text,
    drops_duplicates boolean not null,
    connected_at timestamptz not null,
    disconnected_at timestamptz,
    disconnect_reason text
  );
  create index on connections (session_id, connected_at);
  comment on table connections is 'Each instruction stream that an agent has opened.';

  create table instructions (
    instruction_id text primary key,
    session_id text not null,
    agent_id text not null,
    sequence_number bigint not null,
    instruction_type text not null,
    payload jsonb not null,
    priority text not null,
    metadata jsonb not null,
    status text not null,
    reason text,
    result text,
    error_message text,
    processing_time_ms double precision,
    attempt integer not null,
    created_at timestamptz not null,
    expires_at timestamptz not null,
    delivered_at timestamptz,
    received_at timestamptz,
    finished_at timestamptz,
    created_by text not null,
    correlation_id text not null,
    decision_id text,
    resend_of text,
    size_bytes integer not null,
    unique (session_id, sequence_number)
  );
  create index on instructions (session_id, status);
  create index on instructions (agent_id, created_at);
  comment on table instructions is 'Each instruction as it stands now.';
  comment on column instructions.reason is 'Why the server ended it. Null if the agent did.';
  comment on column instructions.attempt is 'How often it was sent.';
  comment on column instructions.delivered_at is 'When it was first sent.';

  create table instruction_steps (
    position bigint primary key,
    instruction_id text not null,
    step text not null,
    time timestamptz not null,
    actor text not null,
    event_id text not null,
    attempt integer,
    connection_id text,
    reason text,
    acknowledgement text,
    report jsonb
  );
  create index on instruction_steps (instruction_id);
  comment on table instruction_steps is 'Everything that happened to each instruction.';

  create table results (
    position bigint primary key,
    session_id text not null,
    message_id text not null,
    kind text not null,
    gridsquare_id text,
    foilhole_id text,
    micrograph_id text,
    measure text,
    value double precision,
    message jsonb not null,
    received_at timestamptz not null,
    event_id text not null
  );
  create index on results (session_id, position);
  create index on results (session_id, gridsquare_id);
  comment on table results is 'Each pipeline message that counted.';
  comment on column results.value is 'Angstroms for ctf_resolution, angstroms a frame for average_motion.';

  create table decisions (
    decision_id text primary key,
    position bigint not null,
    session_id text not null,
    message_id text not null,
    instruction_id text,
    mode text not null,
    action text not null,
    gridsquare_id text,
    rule text not null,
    threshold double precision not null,
    rule_values jsonb not null,
    reason text not null,
    decided_at timestamptz not null
  );
  create index on decisions (session_id, position);
  comment on table decisions is 'Each time that a rule fired, and on what figures.';
  `,
  `
  create table items (
    key text primary key,
    position bigint not null,
    number integer not null,
    kind text not null,
    uuid text not null,
    parent_uuid text,
    acquisition_uuid text not null,
    within jsonb not null,
    fields jsonb not null,
    created_at timestamptz not null,
    updated_at timestamptz not null
  );
  create index on items (kind, position, number);
  create index on items (kind, parent_uuid);
  create index on items (acquisition_uuid, kind);
  comment on table items is 'Acquisitions and their grids, atlases, tiles, squares, holes and micrographs.';
  comment on column items.key is 'kind/uuid';
  comment on column items.number is 'Orders the items that one event created.';
  comment on column items.within is 'The uuids of what holds it, by kind.';

  create table deleted_items (key text primary key, acquisition_uuid text not null, deleted_at timestamptz not null);
  create index on deleted_items (acquisition_uuid);
  comment on table deleted_items is 'What these hold counts as deleted too.';

  create table agent_logs (
    position bigint primary key,
    session_id text not null,
    agent_id text not null,
    timestamp timestamptz not null,
    level text not null,
    logger_name text,
    message text not null,
    received_at timestamptz not null
  );
  create index on agent_logs (session_id, position);
  comment on table agent_logs is 'Lines that agents sent from their own logs.';
  `,
  `
  create table session_acquisitions (
    position bigint primary key,
    session_id text not null,
    acquisition_uuid text not null,
    joined_at timestamptz not null
  );
  create index on session_acquisitions (session_id);
  comment on table session_acquisitions is 'Each time that an acquisition began to steer a session.';
  `,
  COLUMN_COMMENTS,
  VIEWS,
  `comment on column instructions.payload is
    'What the agent is sent. A long order may be only {"stored_order": ...} here: GET /instructions/ID gives it whole.';`,
  YIELD_TABLES,
  YIELD_VIEWS,
];
