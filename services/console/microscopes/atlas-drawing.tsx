import type { VNode } from "preact";
import type { Square } from "#projections/microscopes/console/schemas.js";
import { distance, type Layout, nearest, neighbour, type Point, SIDE } from "./atlas-layout.js";

/** Viridis, whose lightness rises evenly, so that it reads the same with any colour vision. */
const SCALE = [
  "#440154",
  "#482878",
  "#3e4989",
  "#31688e",
  "#26828e",
  "#1f9e89",
  "#35b779",
  "#6ece58",
  "#b5de2b",
  "#fde725",
];
const ARROWS: Readonly<Record<string, Point>> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

export type Mark = "skipped" | "proposed" | "imaged";

/** A square may be imaged in part, and then skipped. */
export function marksOf({ skip, micrographs }: Square): Mark[] {
  const marks: Mark[] = micrographs > 0 ? ["imaged"] : [];
  if (skip?.status === "processed") return [...marks, "skipped"];
  const isProposed = skip && ["observed", "awaiting_approval", "queued", "delivered", "received"].includes(skip.status);
  return isProposed ? [...marks, "proposed"] : marks;
}

/** A square's outline, or its mark, as path data. */
function pathOf(shape: Mark | "square", [x, y]: Point, [u, v]: Point, size: number): string {
  const corners = [
    [u, v],
    [-v, u],
    [-u, -v],
    [v, -u],
  ].map(([dx = 0, dy = 0]) => `${(x + dx * size).toFixed(1)} ${(y + dy * size).toFixed(1)}`);
  const [a, b, c, d] = corners;
  if (shape === "skipped") return `M${a}L${c}M${b}L${d}`;
  if (shape === "proposed") return `M${b}L${d}`;
  return shape === "imaged" ? `M${x.toFixed(1)} ${y.toFixed(1)}h.1` : `M${corners.join("L")}z`;
}

/** Light with a dark outline, so that it shows on every colour of the scale. */
function Marks({ mark, path, corner }: { mark: Mark; path: string; corner: Point }): VNode {
  const width = Math.hypot(...corner) * (mark === "imaged" ? 0.36 : 0.14);
  return (
    <g class={`marks ${mark}`}>
      <path d={path} stroke="#10151c" stroke-width={width + Math.hypot(...corner) * 0.16} />
      <path d={path} stroke="#fff" stroke-width={width} />
    </g>
  );
}

export function MarkSample({ mark }: { mark: Mark }): VNode {
  const corner: Point = [8, 8];
  return (
    <svg class="sample" viewBox="0 0 16 16" aria-hidden="true">
      <rect width="16" height="16" rx="2" fill={SCALE[4]} />
      <Marks mark={mark} corner={corner} path={pathOf(mark, [8, 8], corner, 0.5)} />
    </svg>
  );
}

export function Scale(): VNode {
  return (
    <span class="scale" aria-hidden="true">
      {SCALE.map((colour) => (
        <i key={colour} style={{ background: colour }} />
      ))}
    </span>
  );
}

interface DrawingProps {
  squares: Square[];
  layout: Layout;
  /** From 0 to 1, or null where it is unknown. */
  qualityOf(square: Square): number | null;
  chosen: number;
  onChoose(square: Square | undefined): void;
}

/** A dozen paths, however many squares there are. */
export function AtlasDrawing({ squares, layout: { spots, corner }, qualityOf, chosen, onChoose }: DrawingProps): VNode {
  const fills = new Map<string | undefined, string>();
  const marks = new Map<Mark, string>();
  squares.forEach((square, index) => {
    const [spot, quality] = [spots[index], qualityOf(square)];
    if (!spot) return;
    const step = quality === null ? -1 : Math.max(0, Math.min(SCALE.length - 1, Math.floor(quality * SCALE.length)));
    fills.set(SCALE[step], (fills.get(SCALE[step]) ?? "") + pathOf("square", spot, corner, 1));
    for (const mark of marksOf(square)) marks.set(mark, (marks.get(mark) ?? "") + pathOf(mark, spot, corner, 0.45));
  });
  const chosenSpot = spots[chosen];

  function click({ currentTarget, clientX, clientY }: MouseEvent): void {
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(
      (currentTarget as SVGSVGElement).getScreenCTM()?.inverse(),
    );
    const reach = Math.max(15, Math.hypot(...corner));
    onChoose(squares[nearest(spots, (spot) => (distance(spot, [x, y]) < reach ? distance(spot, [x, y]) : Infinity))]);
  }

  function press(event: KeyboardEvent): void {
    const direction = ARROWS[event.key];
    if (event.key === "Escape") onChoose(undefined);
    if (!direction) return;
    event.preventDefault();
    const index = chosenSpot
      ? neighbour(spots, chosenSpot, direction)
      : nearest(spots, (spot) => distance(spot, [SIDE / 2, SIDE / 2]));
    if (index >= 0) onChoose(squares[index]);
  }

  return (
    <svg
      class="atlas"
      viewBox={`0 0 ${SIDE} ${SIDE}`}
      role="application"
      aria-label={`Atlas of ${squares.length} squares. The arrow keys choose one.`}
      tabindex={0}
      onClick={click}
      onKeyDown={press}
    >
      {[...fills].map(([colour, path]) => (
        <path key={colour ?? ""} class={colour ? "squares" : "squares unknown"} fill={colour} d={path} />
      ))}
      {[...marks].map(([mark, path]) => (
        <Marks key={mark} mark={mark} path={path} corner={corner} />
      ))}
      {chosenSpot && <path class="chosen" d={pathOf("square", chosenSpot, corner, 1.2)} />}
    </svg>
  );
}
