import type { VNode } from "preact";
import type { Answer } from "../../client/api.js";
import { Badge } from "../parts/badge.js";

export type Health = Answer<"GET /health">;

export function Services({ services: { projections, ...others } }: Health): VNode {
  const all = [
    ...Object.entries(others).map(([name, health]) => [name.replace("_", " "), health] as const),
    ...Object.entries(projections).map(([name, health]) => [`${name} read models`, health] as const),
  ];
  return (
    <ul class="services">
      {all.map(([name, { status, details }]) => (
        <li key={name}>
          <strong>{name}</strong>
          <Badge status={status} />
          <small>{details}</small>
        </li>
      ))}
    </ul>
  );
}
