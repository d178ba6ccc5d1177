export const MIGRATIONS: readonly string[] = [
  `
  create table flights (
    flight_id text primary key,
    position bigint not null unique,
    name text not null,
    description text,
    start_gps jsonb not null,
    geofences jsonb not null,
    camera_params jsonb not null,
    altitude double precision not null,
    on_lost text not null,
    rough_waypoints integer not null,
    phase text not null,
    is_prefetched boolean not null,
    frames_processed integer not null,
    frames_total integer not null,
    created_at timestamptz not null,
    updated_at timestamptz not null
  );
  comment on table flights is 'One survey flight. A deleted one stays, with the phase deleted.';
  comment on column flights.altitude is 'Metres above ground, as stated.';

  create table flight_frames (
    frame_key text primary key,
    flight_id text not null,
    frame_id integer not null,
    name text not null,
    original_name text,
    sha256 text not null,
    width integer not null,
    height integer not null,
    placed boolean not null,
    lat double precision,
    lon double precision,
    center_gps jsonb,
    footprint jsonb,
    altitude double precision,
    heading double precision,
    confidence double precision,
    accuracy_meters double precision,
    pose jsonb,
    refined boolean not null,
    estimated_at timestamptz,
    guess jsonb,
    edited_waypoint jsonb,
    unique (flight_id, frame_id)
  );
  comment on table flight_frames is 'One photo, with its latest estimate. The estimate counts only while placed is true.';
  comment on column flight_frames.lat is 'Of the camera.';
  comment on column flight_frames.heading is 'Of the top of the photo, in degrees clockwise from north.';

  create table flight_rough_waypoints (
    waypoint_key text primary key,
    flight_id text not null,
    number integer not null,
    waypoint jsonb not null,
    unique (flight_id, number)
  );
  `,
  `
  comment on table flights is 'One survey flight. Deleting it removes its rows from every table.';
  `,
];
