import { commentOnColumns } from "../comments.js";

export const MIGRATIONS: readonly string[] = [
  `
  create table users (
    email text primary key,
    position bigint not null unique,
    role text not null,
    agent_id text,
    serial text,
    created_at timestamptz not null,
    disabled_at timestamptz
  );
  comment on table users is 'Everyone who can log in, devices included. No password or hash is here.';
  comment on column users.serial is 'Set for a device.';
  comment on column users.disabled_at is 'Null while the account is enabled.';

  create table user_changes (
    position bigint primary key,
    email text not null,
    change text not null,
    changed_by text not null,
    changed_at timestamptz not null
  );
  create index on user_changes (email);
  comment on table user_changes is 'What was done to the account of each user and device, and by whom.';
  comment on column user_changes.change is 'opened, password_reset, disabled or enabled.';

  create table devices (
    serial text primary key,
    position bigint not null unique,
    email text not null,
    dev_stage text,
    architecture text,
    versions jsonb not null,
    report_resource_name text,
    report_version text,
    report_step text,
    report_detail text,
    report_at timestamptz,
    changed_at timestamptz,
    created_at timestamptz not null,
    disabled_at timestamptz
  );
  create unique index devices_by_serial on devices (lower(serial));
  comment on table devices is 'One edge computer, as it last described itself. The report_ columns are its latest report.';
  comment on column devices.dev_stage is 'Null, like architecture, until it first asks for updates.';
  comment on column devices.versions is 'The version of each resource on it, by name.';
  comment on column devices.changed_at is 'When it last said something new. A poll that changes nothing is not recorded.';
  comment on column devices.disabled_at is 'Null while the device is enabled.';

  create table device_reports (
    position bigint primary key,
    serial text not null,
    dev_stage text not null,
    architecture text not null,
    resource_name text not null,
    version text not null,
    step text not null,
    detail text,
    reported_at timestamptz not null
  );
  create index on device_reports (serial, position);
  comment on table device_reports is 'Each step of an update that a device reported.';
  comment on column device_reports.step is
    'downloading, paused, verifying, decrypting, installing, installed, failed, refused or rolled_back.';

  create table releases (
    release_id text primary key,
    position bigint not null unique,
    resource_name text not null,
    dev_stage text not null,
    architecture text not null,
    version text not null,
    counter integer not null,
    cdn_url text,
    sha256 text not null,
    size_bytes bigint not null,
    unpacked_bytes bigint,
    reissue_of text,
    status text not null,
    reason text,
    wave_percents double precision[] not null,
    wave integer not null,
    max_failure_percent double precision,
    silence_seconds double precision,
    soak_seconds double precision,
    devices_waiting integer not null,
    devices_installed integer not null,
    devices_failed integer not null,
    devices_rolled_back integer not null,
    devices_silent integer not null,
    published_by text not null,
    published_at timestamptz not null,
    updated_at timestamptz not null
  );
  comment on table releases is 'One release of a resource for a stage and an architecture, with its rollout.';
  comment on column releases.counter is 'What its manifests carry now. It rises when a later release is given up.';
  comment on column releases.cdn_url is 'Null if the server stores the object.';
  comment on column releases.size_bytes is 'Of the stored object, as is sha256. unpacked_bytes is of the file in it.';
  comment on column releases.reissue_of is 'The earlier release whose version this one brings back.';
  comment on column releases.status is 'running, paused, stopped (by itself), completed (open to all), superseded or withdrawn.';
  comment on column releases.reason is 'Why it was paused, stopped or withdrawn.';
  comment on column releases.wave is 'The open wave, from 1, as an index into wave_percents.';
  comment on column releases.max_failure_percent is 'Null, like the two times, for a release that went to all at once.';
  comment on column releases.devices_waiting is 'Devices that were offered it and have reported no outcome.';

  create table release_outcomes (
    position bigint primary key,
    release_id text not null,
    serial text not null,
    outcome text,
    noted_at timestamptz not null
  );
  create index on release_outcomes (release_id, serial, position);
  comment on table release_outcomes is 'Each change in how a device stands with a release.';
  comment on column release_outcomes.outcome is
    'waiting, installed, failed, rolled_back or silent. Null when the device left the rollout.';
  `,
  `
  create view device_versions as
    select serial, dev_stage, architecture, resource_name, version
    from devices, jsonb_each_text(versions) as installed (resource_name, version) where disabled_at is null;
  comment on view device_versions is 'One resource on one enabled device, in the version that the device last reported.';

  create view release_devices as
    select release_id, resource_name, version, serial, outcome, noted_at
    from (select distinct on (release_id, serial) * from release_outcomes order by release_id, serial, position desc) latest
      join releases using (release_id)
    where outcome is not null;
  comment on view release_devices is 'How each device that was offered a release stands with it now.';
  ${commentOnColumns("release_devices", { outcome: "waiting, installed, failed, rolled_back or silent." })}
  ${commentOnColumns("releases", {
    silence_seconds: "A device that is not heard from for this long counts as silent.",
    soak_seconds: "For how long a device must have run it before its wave can end.",
  })}
  `,
  `
  alter table devices add column groups text[], add column pins jsonb;
  alter table releases add column groups text[];
  create index on releases (sha256);
  comment on column devices.groups is 'Null or empty if it is in none.';
  comment on column devices.pins is 'The version that it must keep, by the name of the resource. Null or empty if it has no pin.';
  comment on column releases.groups is 'Only devices in one of these may have it. Null once every device may.';

  create table device_assignments (
    position bigint primary key,
    serial text not null,
    groups text[],
    pins jsonb,
    changed_by text not null,
    changed_at timestamptz not null
  );
  create index on device_assignments (serial);
  comment on table device_assignments is 'Each change of the groups or the pins of a device. The one that did not change is null.';
  comment on column device_assignments.pins is 'All of its pins after the change: versions, by resource.';
  `,
];
