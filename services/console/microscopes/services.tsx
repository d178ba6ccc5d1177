import type { VNode } from "preact";
import { Badge } from "../parts/badge.js";

type Service = Record<"status" | "details", string>;

/** What is shown of `GET /health`. */
export interface Health {
  version: string;
  errorMessage: string | null;
  services: { log: Service; database: Service; projections: Record<string, Service & { lag: number | null }> };
}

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
