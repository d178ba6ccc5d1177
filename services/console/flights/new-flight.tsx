import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { cameraOf, positive, usualCamera } from "#domain/flights/cameras.js";
import { altitudeOf, groupByCamera, USUAL_ALTITUDE_METERS } from "#domain/flights/tagged-photos.js";
import { gpsTagOf } from "#domain/flights/tags.js";
import { go, linkTo } from "../data/address.js";
import { api } from "../data/http.js";
import type { Fields, Once } from "../parts/action.js";
import { Action, Question, useWork } from "../parts/action.js";
import { Drop } from "../parts/drop.js";
import { Field } from "../parts/fields.js";
import { counted, whole } from "../parts/format.js";
import type { PhotoFile } from "./photo-files.js";
import { decodePhoto, readPhotoFiles } from "./photo-files.js";
import { uploadOnArrival } from "./upload.js";

const NUMBER_FIELDS = {
  lat: "Start latitude",
  lon: "Start longitude",
  altitude: "Height above ground (m)",
  focal_length: "Focal length (mm)",
  sensor_width: "Sensor width (mm)",
  sensor_height: "Sensor height (mm)",
  resolution_width: "Photo width (pixels)",
  resolution_height: "Photo height (pixels)",
};
type NumberName = keyof typeof NUMBER_FIELDS;

/** What a folder's photos say. */
interface Plan {
  name?: string;
  photos: PhotoFile[];
  numbers: Partial<Record<NumberName, number>>;
  notes: string[];
}

async function planOf(files: File[], name?: string): Promise<Plan> {
  const all = await readPhotoFiles(files);
  // Only to tell cameras apart, which the size that the tags give is good enough for.
  const sized = all.map((photo) => {
    const { ExifImageWidth, ExifImageHeight } = photo.tags;
    return { ...photo, width: positive(ExifImageWidth) ?? 4, height: positive(ExifImageHeight) ?? 3 };
  });
  const [commonest, ...others] = groupByCamera(sized);
  const leftOut = new Set(others.flatMap(({ photos }) => photos));
  const photos = sized.filter((photo) => !leftOut.has(photo));
  const sample = (commonest?.photos[0] ?? photos[0]) as PhotoFile;
  const image = await decodePhoto(sample.file);
  const size = { width: image.width, height: image.height };
  image.close();
  const places = photos.flatMap(({ tags }) => gpsTagOf(tags) ?? []);
  const [start, altitude, camera] = [places[0], altitudeOf(photos), cameraOf(sample.tags, size)];
  const notes = [
    `${counted(photos.length, "photo")}, ${whole(places.length)} with a GPS tag.`,
    leftOut.size > 0 &&
      `${counted(leftOut.size, "photo")} of another camera or zoom, such as ${[...leftOut][0]?.name}, will be left out.`,
    start && !altitude && "They do not give their height, so it will be measured.",
    start && !camera && "They do not name their lens, so the usual 24 mm equivalent is assumed.",
  ].filter((note) => typeof note === "string");
  const numbers = {
    ...{ resolution_width: size.width, resolution_height: size.height },
    ...(start && { lat: start.lat, lon: start.lon, altitude: USUAL_ALTITUDE_METERS, ...usualCamera(size) }),
    ...(altitude && { altitude }),
    ...camera,
  };
  return { name, photos, numbers, notes };
}

async function createFlight(fields: Fields, once: Once, photos?: PhotoFile[]): Promise<void> {
  const number = (name: NumberName): number => Number(fields[name]);
  const body = {
    name: fields.name ?? "",
    start_gps: { lat: number("lat"), lon: number("lon") },
    altitude: number("altitude"),
    gps: fields.gps ? ("use" as const) : ("ignore" as const),
    camera_params: {
      focal_length: number("focal_length"),
      sensor_width: number("sensor_width"),
      sensor_height: number("sensor_height"),
      resolution_width: number("resolution_width"),
      resolution_height: number("resolution_height"),
    },
  };
  const { flight_id } = await api.request("POST /flights", { body, ...once });
  if (photos) uploadOnArrival(flight_id, photos);
  go(linkTo(["flights", flight_id]));
}

function PlanFields({ name, numbers = {} }: Partial<Plan>): VNode {
  const names = Object.keys(NUMBER_FIELDS) as NumberName[];
  const fieldsFor = (some: NumberName[]): VNode => (
    <div class="fields">
      {some.map((one) => (
        <Field
          key={one}
          label={NUMBER_FIELDS[one]}
          name={one}
          type="number"
          defaultValue={numbers[one] === undefined ? "" : String(Number(numbers[one].toFixed(7)))}
          required
        />
      ))}
    </div>
  );
  const known = names.filter((one) => numbers[one] !== undefined);
  return (
    <>
      <Field label="Name" name="name" defaultValue={name} required />
      {known.length < names.length && fieldsFor(names.filter((one) => !known.includes(one)))}
      {known.length > 0 && (
        <details>
          <summary>What the photos say</summary>
          {fieldsFor(known)}
        </details>
      )}
      <label class="row">
        <input type="checkbox" name="gps" defaultChecked />
        Use the photos' GPS tags where no map matches
      </label>
    </>
  );
}

export function NewFlight(): VNode {
  return (
    <Action
      label="New flight"
      question="Create a flight, for photos that come later"
      answer="Create"
      run={createFlight}
    >
      <PlanFields />
    </Action>
  );
}

export function FlightFromFolder(): VNode {
  const [plan, setPlan] = useState<Plan>();
  const { isBusy, start } = useWork();
  return (
    <div class="panel padded">
      <Drop isForFolder multiple onFiles={(files, folder) => start(() => planOf(files, folder).then(setPlan))}>
        {isBusy ? "Reading the photos…" : "Drop a folder of photos here, or choose one, to make a flight of it"}
      </Drop>
      {plan && (
        <Question
          label="Create and upload"
          question="Create a flight"
          run={(fields, once) => createFlight(fields, once, plan.photos)}
          onClose={() => setPlan(undefined)}
        >
          <p>{plan.notes.join(" ")}</p>
          <PlanFields {...plan} />
        </Question>
      )}
    </div>
  );
}
