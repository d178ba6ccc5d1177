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
];
