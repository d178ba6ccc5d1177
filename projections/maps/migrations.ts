import { commentOnColumns, POSITION } from "../comments.js";

export const MIGRATIONS: readonly string[] = [
  `
  create table map_tiles (
    position bigint primary key,
    zoom integer not null,
    x integer not null,
    y integer not null,
    revision integer not null,
    version integer not null,
    source text not null,
    import_name text,
    region_id text,
    latitude double precision not null,
    longitude double precision not null,
    image_type text not null,
    size_bytes integer not null,
    sha256 text not null,
    stored_at timestamptz not null
  );
  create index on map_tiles (zoom, x, y);
  comment on table map_tiles is 'Every stored copy of a Web Mercator tile. Rows are counted from the north.';
  comment on column map_tiles.version is 'The year in which it was stored.';
  comment on column map_tiles.latitude is 'Of the centre.';

  create table map_regions (
    region_id text primary key,
    position bigint not null unique,
    route_id text,
    latitude double precision not null,
    longitude double precision not null,
    size_meters double precision not null,
    zoom integer not null,
    status text not null,
    tiles_downloaded integer,
    tiles_reused integer,
    tiles_missing integer,
    error text,
    created_at timestamptz not null,
    updated_at timestamptz not null
  );
  create index on map_regions (route_id);
  comment on table map_regions is 'A square whose tiles were asked for, by itself or along a route.';

  create table map_routes (
    route_id text primary key,
    position bigint not null unique,
    name text not null,
    description text,
    region_size_meters double precision not null,
    zoom integer not null,
    distance_meters double precision not null,
    created_at timestamptz not null
  );
  comment on table map_routes is 'A path along which map tiles are fetched.';
  `,
  `
  ${commentOnColumns("map_tiles", {
    position: POSITION,
    zoom: "At 0 one tile shows the world, and each step doubles the tiles across.",
    x: "The column, from the west.",
    y: "The row, from the north.",
    revision: "Counts a tile's copies from 1.",
    source: "url, google or import.",
    import_name: "The file or folder that it was imported from.",
    region_id: "The region that it was downloaded for.",
    latitude: "Of the centre, in degrees.",
    longitude: "Of the centre, in degrees.",
    sha256: "Names the image in the blob store.",
  })}
  ${commentOnColumns("map_regions", {
    position: POSITION,
    route_id: "Null if it was asked for by itself.",
    latitude: "Of the centre, in degrees.",
    longitude: "Of the centre, in degrees.",
    size_meters: "Of a side.",
    zoom: "Of its tiles.",
    status: "pending, processing, completed or failed.",
    tiles_downloaded: "Fetched for this region.",
    tiles_reused: "Already stored.",
    tiles_missing: "Not to be had.",
  })}
  ${commentOnColumns("map_routes", {
    position: POSITION,
    region_size_meters: "Of a side of each region along it.",
    zoom: "Of its tiles.",
  })}
  `,
  `
  alter table map_tiles add column copy_key text;
  update map_tiles set copy_key = zoom || '/' || x || '/' || y || ' ' || revision;
  create index on map_tiles (copy_key);
  create index on map_tiles (sha256);
  ${commentOnColumns("map_tiles", { copy_key: "zoom/x/y and revision, with a space between. A removed copy has no row." })}
  `,
  `
  create table map_import_jobs (
    import_id text primary key,
    position bigint not null unique,
    name text not null,
    sha256 text,
    status text not null,
    done integer,
    total integer,
    imported integer,
    unchanged integer,
    skipped integer,
    warnings text[],
    error text,
    created_at timestamptz not null
  );
  comment on table map_import_jobs is 'A file that was uploaded for the server to make tiles of.';
  ${commentOnColumns("map_import_jobs", {
    position: POSITION,
    name: "The import_name of its tiles.",
    sha256: "Names the file in the blob store. Null once the job has ended, since the file is then deleted.",
    status: "pending, processing, completed or failed.",
    done: "Tiles that were gone through, at the last report.",
    total: "Tiles that the file has, blank ones too.",
    imported: "Tiles that were new.",
    unchanged: "Tiles that were there already.",
    skipped: "Tiles that could not be used.",
    warnings: "The first few.",
  })}
  `,
];
