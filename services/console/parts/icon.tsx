import type { VNode } from "preact";

/** Strokes in a box of 16 by 16. */
const PATHS = {
  theme: "M8 1.5a6.5 6.5 0 1 0 0 13 6.5 6.5 0 0 0 0-13zM8 1.5v13M8 5l3-2.5M8 8.5l5.3-4.2M8 12l6.4-5",
  leave: "M6 2H2.5v12H6M10.5 4.5L14 8l-3.5 3.5M14 8H6",
  book: "M8 3.5C6.5 2.3 4 2.3 2 2.8v10c2-.5 4.5-.5 6 .7 1.5-1.2 4-1.2 6-.7v-10c-2-.5-4.5-.5-6 .7zM8 3.5v10",
  warning: "M8 2l6.5 11.5h-13zM8 6.5v3M8 11.5v.1",
  done: "M8 1.5a6.5 6.5 0 1 0 0 13 6.5 6.5 0 0 0 0-13zM5.2 8.2l2 2 3.6-4.2",
  close: "M3.5 3.5l9 9M12.5 3.5l-9 9",
  plus: "M8 3v10M3 8h10",
  minus: "M3 8h10",
  fit: "M2 6V2h4M10 2h4v4M14 10v4h-4M6 14H2v-4",
  upload: "M8 10.5V2M4.5 5.5L8 2l3.5 3.5M2 10.5V14h12v-3.5",
};

export type IconName = keyof typeof PATHS;

export function Icon(props: { name: IconName } | { path: string }): VNode {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={"path" in props ? props.path : PATHS[props.name]} />
    </svg>
  );
}
