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
  comment on column media.kind is 'image or video.';
  comment on column media.width_pixels is 'Of the upright image. A video has it once a frame is reported.';
  comment on column media.state is 'Of the job: new (there has been none), running, finished, stopped or failed.';
  comment on column media.config is 'The settings of the job, with the defaults filled in.';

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
  comment on column media_annotations.frame is 'Counted from 0 over all frames of the video. 0 for a photo.';
  comment on column media_annotations.time_seconds is 'From the start of the video.';
  comment on column media_annotations.sha256 is 'Of the frame as a JPEG. Null for a photo.';
  comment on column media_annotations.post_error is 'Why FIELDCAST_ANNOTATIONS_URL did not get it.';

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
  comment on column media_detections.rank is 'Within its frame; 1 has the highest confidence.';
  comment on column media_detections.center_x is 'From 0 to 1 across the upright image, as are center_y, width and height.';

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
  comment on column flight_detection_jobs.state is 'running, finished, stopped or failed.';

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
  comment on column flight_detections.rank is 'Within its photo; 1 has the highest confidence.';
  comment on column flight_detections.center_x is 'From 0 to 1 across the upright photo, as are center_y, width and height.';
  `,
];
