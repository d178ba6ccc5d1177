import { commentOnColumns, POSITION } from "../comments.js";

const JOB = {
  state: "Of the latest job: new (there has been none), running, finished, stopped or failed.",
  percent: "How far that job has come, from 0 to 100.",
  config: "Its settings, with the defaults filled in.",
  error: "Why it failed.",
  ended_at: "When it finished, was stopped or failed.",
};

const BOX = {
  rank: "Within its image; 1 has the highest confidence.",
  class_num: "The number that the model gave.",
  label: "The name that this number had then.",
  confidence: "From 0 to 1.",
  center_x: "From 0 at the left of the upright image to 1 at its right.",
  center_y: "From 0 at the top of the upright image to 1 at its bottom.",
  width: "As a share of the image's width.",
  height: "As a share of the image's height.",
};

const { rank: _, ...BOX_FIELDS } = BOX;

export const MIGRATIONS: readonly string[] = [
  `
  create table media (
    media_id text primary key,
    position bigint not null unique,
    name text not null,
    kind text not null,
    format text not null,
    size_bytes bigint not null,
    sha256 text not null,
    width_pixels integer,
    height_pixels integer,
    created_at timestamptz not null,
    state text not null,
    percent integer not null,
    config jsonb,
    error text,
    started_at timestamptz,
    ended_at timestamptz
  );
  create index on media (sha256);
  comment on table media is 'One uploaded photo or video, with its latest detection job. A deleted one has no row.';

  create table media_annotations (
    annotation_key text primary key,
    media_id text not null,
    frame integer not null,
    time_seconds double precision not null,
    width_pixels integer not null,
    height_pixels integer not null,
    model text not null,
    detection_count integer not null,
    sha256 text,
    post_error text,
    annotated_at timestamptz not null,
    unique (media_id, frame)
  );
  create index on media_annotations (sha256);
  comment on table media_annotations is 'A photo, or a reported frame of a video, as the latest job saw it.';

  create table media_detections (
    detection_key text primary key,
    media_id text not null,
    frame integer not null,
    rank integer not null,
    class_num integer not null,
    label text not null,
    confidence double precision not null,
    center_x double precision not null,
    center_y double precision not null,
    width double precision not null,
    height double precision not null
  );
  create index on media_detections (media_id, frame);
  comment on table media_detections is 'One box of an annotation.';

  create table flight_detection_jobs (
    flight_id text primary key,
    state text not null,
    percent integer not null,
    config jsonb not null,
    error text,
    started_at timestamptz not null,
    ended_at timestamptz
  );
  comment on table flight_detection_jobs is 'The latest detection job over the placed photos of a flight.';

  create table flight_detections (
    detection_key text primary key,
    flight_id text not null,
    frame_id integer not null,
    rank integer not null,
    model text not null,
    class_num integer not null,
    label text not null,
    confidence double precision not null,
    center_x double precision not null,
    center_y double precision not null,
    width double precision not null,
    height double precision not null
  );
  create index on flight_detections (flight_id, frame_id);
  comment on table flight_detections is 'One box in one photo of flight_frames. An object that several photos show has a row for each.';

  ${commentOnColumns("media", {
    ...JOB,
    position: POSITION,
    name: "Of the uploaded file.",
    kind: "image or video.",
    format: "As its first bytes show it, such as jpeg or mp4.",
    sha256: "Names the file in the blob store.",
    width_pixels: "Of the upright image. A video has it once a frame is reported.",
    height_pixels: "Of the upright image. A video has it once a frame is reported.",
  })}
  ${commentOnColumns("media_annotations", {
    frame: "Counted from 0 over all frames of the video. 0 for a photo.",
    time_seconds: "From the start of the video. 0 for a photo.",
    model: "The name of the model that looked at it.",
    detection_count: "Its rows in media_detections.",
    sha256: "Names the frame, as a JPEG, in the blob store. Null for a photo.",
    post_error: "Why FIELDCAST_ANNOTATIONS_URL did not get it.",
  })}
  ${commentOnColumns("media_detections", { ...BOX, frame: "As in media_annotations." })}
  ${commentOnColumns("flight_detection_jobs", { ...JOB, state: "running, finished, stopped or failed." })}
  ${commentOnColumns("flight_detections", { ...BOX, model: "The name of the model that found it." })}
  `,
  `
  create table derived_blobs (
    position bigint primary key,
    owner text not null,
    sha256 text not null
  );
  create index on derived_blobs (owner);
  create index on derived_blobs (sha256);
  comment on table derived_blobs is 'The stitched picture of a region, or the notes of a large placing step. No deletion of something else takes these.';
  ${commentOnColumns("derived_blobs", {
    position: POSITION,
    owner: "The word region or flight, and its id.",
    sha256: "Names it in the blob store.",
  })}
  `,
  `
  create table flight_detection_failures (
    position bigint primary key,
    flight_id text not null,
    frame_id integer not null,
    name text not null,
    error text not null
  );
  create index on flight_detection_failures (flight_id, frame_id);
  comment on table flight_detection_failures is 'One photo of flight_frames that the latest job could not search. What only it shows is missing from flight_detections.';
  ${commentOnColumns("flight_detection_failures", { position: POSITION, name: "Of the photo.", error: "Why." })}
  `,
  `
  create table flight_object_reviews (
    position bigint primary key,
    flight_id text not null,
    frame_id integer not null,
    verdict text not null,
    reviewed_at timestamptz not null,
    class_num integer not null,
    label text not null,
    confidence double precision not null,
    center_x double precision not null,
    center_y double precision not null,
    width double precision not null,
    height double precision not null
  );
  alter table media_detections add column corners jsonb;
  alter table flight_detections add column corners jsonb;
  ${["media_detections", "flight_detections"].map((name) => commentOnColumns(name, { corners: "Of an oriented box: four of [x, y], as shares of the image." })).join("\n")}
  create index on flight_object_reviews (flight_id);
  comment on table flight_object_reviews is 'What a person said of the object at one box of one photo. It outlasts a new search, and the latest word on an object stands.';
  ${commentOnColumns("flight_object_reviews", { ...BOX_FIELDS, position: POSITION, verdict: "confirmed, rejected or added." })}
  `,
];
