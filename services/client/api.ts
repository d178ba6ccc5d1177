import type { AnswerOf, FrameOf, InputOf } from "../gateway/api/route.js";

/** Every route of the server, by its method and path. Only types come from there. */
export type Api = Merged<
  [
    typeof import("../server/routes/api.js"),
    typeof import("../access/routes/api.js"),
    typeof import("../audit/routes/api.js"),
    typeof import("../notifications/routes/api.js"),
    typeof import("../projector/routes/api.js"),
    typeof import("../microscopes/routes/api.js"),
    typeof import("../maps/routes/api.js"),
    typeof import("../flights/routes/api.js"),
    typeof import("../detection/routes/api.js"),
    typeof import("../fleet/routes/api.js"),
  ]
>;

type Merged<Modules> = Modules extends [{ API: infer First }, ...infer Rest] ? First & Merged<Rest> : unknown;

/** Such as `GET /sessions/:session_id`. */
export type RouteName = keyof Api & string;
/** The `params`, `query` and `body` that a route takes. */
export type Input<Name extends RouteName> = InputOf<Name, Api[Name]>;
export type Answer<Name extends RouteName> = AnswerOf<Api[Name]>;
/** One frame of a stream. Its `event` tells which `data` it has. */
export type Frame<Name extends RouteName> = FrameOf<Api[Name]>;
export type Item<Name extends RouteName> = Answer<Name> extends { items: (infer One)[] } ? One : never;

export type StreamName = { [Name in RouteName]: Api[Name] extends { frames: object } ? Name : never }[RouteName];
export type FileName = { [Name in RouteName]: Api[Name] extends { files: object } ? Name : never }[RouteName];
export type ListName = { [Name in RouteName]: Answer<Name> extends { next: unknown } ? Name : never }[RouteName];
