import { commentOnColumns, POSITION } from "../comments.js";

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
  `
  ${commentOnColumns("flights", {
    position: POSITION,
    start_gps: "{lat, lon}, in degrees.",
    geofences: "{polygons}: boxes, each by its north-west and south-east corner.",
    camera_params: "As stated. Lengths are millimetres.",
    on_lost: "ask (a person, for a fix) or continue.",
    rough_waypoints: "How many were given.",
    phase: "waiting, processing, blocked, completed or failed.",
    is_prefetched: "The map along its way has been fetched.",
    frames_processed: "The photos that have had their turn, whether placed or not.",
    frames_total: "The photos that have been uploaded.",
  })}
  ${commentOnColumns("flight_frames", {
    frame_key: "frame_id and flight_id, with a space between.",
    frame_id: "Counts a flight's photos from 1.",
    original_name: "What the camera called it, if the uploader said.",
    sha256: "Names the photo in the blob store.",
    width: "Pixels.",
    height: "Pixels.",
    placed: "Whether it has an estimate that counts.",
    lat: "Of the camera, in degrees (WGS 84).",
    lon: "Of the camera, in degrees (WGS 84).",
    center_gps: "{lat, lon} of the ground at the photo's centre.",
    footprint: "The ground at its corners: top left, top right, bottom right, bottom left.",
    altitude: "Metres above ground, as estimated.",
    confidence: "From 0 to 1.",
    pose: "What the server needs to turn a pixel into a point on the ground.",
    refined: "The first estimate has been replaced.",
    guess: "{lat, lon} where it most likely is, if it could not be placed.",
    edited_waypoint: "What a person has set in place of the estimate.",
  })}
  comment on table flight_rough_waypoints is 'The points by which a flight was said to pass.';
  ${commentOnColumns("flight_rough_waypoints", {
    number: "Counts them from 1.",
    waypoint: "As the API gives it, with lat and lon in degrees.",
  })}

  create view placed_photos as
    select flight_id, frame_id, coalesce(original_name, name) as name, lat, lon,
      (center_gps ->> 'lat')::double precision as center_lat, (center_gps ->> 'lon')::double precision as center_lon,
      altitude as altitude_meters, heading as heading_degrees, confidence, accuracy_meters, estimated_at
    from flight_frames where placed;
  comment on view placed_photos is 'The photos whose estimate counts, with plain coordinates.';
  ${commentOnColumns("placed_photos", {
    lat: "Of the camera, in degrees (WGS 84).",
    lon: "Of the camera, in degrees (WGS 84).",
    center_lat: "Of the ground at the photo's centre.",
    center_lon: "Of the ground at the photo's centre.",
    altitude_meters: "Above ground.",
    heading_degrees: "Of the top of the photo, clockwise from north.",
    confidence: "From 0 to 1.",
  })}
  `,
  `
  alter table flights add column gps text not null default 'ignore';
  alter table flight_frames add column gps_tag jsonb, add column basis text, add column fit jsonb,
    add column unplaced_cause text;
  ${commentOnColumns("flights", { gps: "use or ignore, of the photos' GPS tags." })}
  ${commentOnColumns("flight_frames", {
    gps_tag: "{lat, lon} from the photo's own tags, in a flight that uses them.",
    basis: "What the estimate rests on: map, fix, neighbours, tags or own_tag.",
    fit: "{frameIds, meters}: the photos that it matches, and how closely it fits them on the ground.",
    unplaced_cause: "While placed is false: blank, no_map, no_match, false_tag, too_uncertain or outside_fences.",
  })}
  `,
];
