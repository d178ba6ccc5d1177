// The bodies of requests for regions and routes.
type Pair = [latitude: number, longitude: number];

export function square(id: string, latitude: number, longitude: number, more?: object): object {
  return { id, latitude, longitude, sizeMeters: 300, ...more };
}

export function points(...pairs: Pair[]): object[] {
  return pairs.map(([latitude, longitude]) => ({ latitude, longitude }));
}

export function route(id: string, pairs: Pair[], more?: object): object {
  return { id, name: id, regionSizeMeters: 300, zoomLevel: 18, points: points(...pairs), ...more };
}
