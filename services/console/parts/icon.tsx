import type { VNode } from "preact";

/** Strokes in a box of 16 by 16. */
const PATHS = {
  overview: "M2 2h5v6H2zM9.5 2H14v3.5H9.5zM9.5 8H14v6H9.5zM2 10.5h5V14H2z",
  sessions: "M8 1.5a6.5 6.5 0 1 0 0 13 6.5 6.5 0 0 0 0-13zM6 2v12M10 2v12M2 6h12M2 10h12",
  flights: "M1.5 4l4.3-1.8 4.4 1.8 4.3-1.8V12l-4.3 1.8L5.8 12l-4.3 1.8zM5.8 2.2V12M10.2 4v9.8",
  detection: "M2 5V2h3M11 2h3v3M14 11v3h-3M5 14H2v-3M5.5 5.5h5v5h-5z",
  fleet: "M2 2.5h12v4.5H2zM2 9h12v4.5H2zM4.5 4.75h.5M4.5 11.25h.5",
  log: "M5.5 3.5H14M5.5 8H14M5.5 12.5H14M2 3.5h.5M2 8h.5M2 12.5h.5",
  theme: "M8 1.5a6.5 6.5 0 1 0 0 13 6.5 6.5 0 0 0 0-13zM8 1.5v13M8 5l3-2.5M8 8.5l5.3-4.2M8 12l6.4-5",
  leave: "M6 2H2.5v12H6M10.5 4.5L14 8l-3.5 3.5M14 8H6",
  warning: "M8 2l6.5 11.5h-13zM8 6.5v3M8 11.5v.1",
  done: "M8 1.5a6.5 6.5 0 1 0 0 13 6.5 6.5 0 0 0 0-13zM5.2 8.2l2 2 3.6-4.2",
  close: "M3.5 3.5l9 9M12.5 3.5l-9 9",
  plus: "M8 3v10M3 8h10",
  minus: "M3 8h10",
  fit: "M2 6V2h4M10 2h4v4M14 10v4h-4M6 14H2v-4",
  upload: "M8 10.5V2M4.5 5.5L8 2l3.5 3.5M2 10.5V14h12v-3.5",
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): VNode {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
