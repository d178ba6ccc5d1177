import type { FlightSetup } from "#domain/flights/placement.js";
import type { JsonObject } from "#domain/json.js";
import { type GeneratedFlight, photoName } from "#services/flights/placing/generated-flight.js";
import type { Answer, Api, Ask } from "./api.js";
import { until } from "./testing.js";

const BOUNDARY = "fieldcast-test-7MA4YWxkTrZu0gW";
export const FORM_TYPE = `multipart/form-data; boundary=${BOUNDARY}`;

export type NamedFile = [name: string, bytes: Buffer];

/** The pieces of a multipart body, which share the files' memory. */
export function formOf(files: NamedFile[], metadata?: object | Buffer): Buffer[] {
  const part = (disposition: string, bytes: Buffer): Buffer[] => [
    Buffer.from(`--${BOUNDARY}\r\nContent-Disposition: form-data; ${disposition}\r\n\r\n`),
    bytes,
    Buffer.from("\r\n"),
  ];
  return [
    ...files.flatMap(([name, bytes]) => part(`name="images"; filename="${name}"`, bytes)),
    ...(metadata
      ? part('name="metadata"', Buffer.isBuffer(metadata) ? metadata : Buffer.from(JSON.stringify(metadata)))
      : []),
    Buffer.from(`--${BOUNDARY}--\r\n`),
  ];
}

export function numbered(photos: Buffer[], start = 1): NamedFile[] {
  return photos.map((bytes, index) => [photoName(start + index), bytes]);
}

export function planOf({ start, camera, altitudeMeters }: FlightSetup, fields: object = {}): object {
  return { name: "Generated", start_gps: start, camera_params: camera, altitude: altitudeMeters, ...fields };
}

export async function photosOf(generated: GeneratedFlight): Promise<Buffer[]> {
  const photos: Buffer[] = [];
  for (const { frameId } of generated.truth) photos.push(await generated.photo(frameId));
  return photos;
}

export interface TestFlight {
  id: string;
  /** `/flights/{id}` */
  path: string;
  post(files: NamedFile[], metadata?: object | Buffer, ask?: Ask): Promise<Answer>;
  /** Names and numbers the photos, and demands success. */
  upload(photos: Buffer[], start?: number, metadata?: object): Promise<JsonObject>;
  status(): Promise<JsonObject>;
  reaches(status: string): Promise<JsonObject>;
}

export async function createFlight(api: Api, setup: FlightSetup, fields?: object): Promise<TestFlight> {
  const { flight_id: id } = await api.post<{ flight_id: string }>("/flights", planOf(setup, fields));
  const path = `/flights/${encodeURIComponent(id)}`;
  const flight: TestFlight = {
    id,
    path,
    post: (files, metadata, ask) =>
      api.ask("POST", `${path}/images/batch`, {
        ...ask,
        body: Buffer.concat(formOf(files, metadata)),
        headers: { "content-type": FORM_TYPE, ...ask?.headers },
      }),
    async upload(photos, start = 1, metadata = {}) {
      const range = { start_sequence: start, end_sequence: start + photos.length - 1 };
      const { status, body } = await flight.post(numbered(photos, start), { ...range, ...metadata });
      if (status !== 202) throw new Error(`The batch got ${status}: ${JSON.stringify(body)}`);
      return body as JsonObject;
    },
    status: () => api.get(`${path}/status`),
    reaches: (wanted) =>
      until(
        `the flight is ${wanted}`,
        () => flight.status().then((now) => (now.status === wanted ? now : undefined)),
        90_000,
      ),
  };
  return flight;
}
