import * as L from "leaflet";
import type { ComponentChildren, VNode } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import { Icon } from "../parts/icon.js";

/** Leaflet's own controls write HTML, which the page's policy bars. */
const OPTIONS: L.MapOptions = {
  zoomControl: false,
  attributionControl: false,
  zoomAnimation: false,
  fadeAnimation: false,
  // Leaflet's own resize listener would report a move 200 ms later, when the map may be gone.
  trackResize: false,
};

export type Paint = (pen: CanvasRenderingContext2D, map: L.Map) => void;

interface PaneProps {
  label: string;
  options: L.MapOptions;
  /** Adds the layers, and sets the first view. It runs once. */
  setUp(map: L.Map): void;
  fit(map: L.Map): void;
  /** Draws over the layers, in the pane's own pixels. */
  paint: Paint;
  /** A click, or Enter for the place under the crosshair. */
  onPick(place: L.LatLng, map: L.Map): void;
  children?: ComponentChildren;
}

/** Something to pan, zoom and point at, with the mouse or the keyboard: a map, or a photo. */
export function Pane(props: PaneProps): VNode {
  const holder = useRef<HTMLDivElement>(null);
  const canvas = useRef<HTMLCanvasElement>(null);
  const frame = useRef(0);
  const latest = useRef(props);
  latest.current = props;
  const [map, setMap] = useState<L.Map>();

  function repaint(shown: L.Map): void {
    cancelAnimationFrame(frame.current);
    frame.current = requestAnimationFrame(() => {
      const pen = canvas.current?.getContext("2d");
      if (!pen) return;
      const size = shown.getSize().multiplyBy(devicePixelRatio);
      Object.assign(pen.canvas, { width: size.x, height: size.y });
      pen.scale(devicePixelRatio, devicePixelRatio);
      latest.current.paint(pen, shown);
    });
  }

  useLayoutEffect(() => {
    if (!holder.current) return;
    const made = L.map(holder.current, { ...OPTIONS, keyboardPanDelta: 20, ...props.options });
    props.setUp(made);
    made.on("move zoom resize", () => repaint(made));
    made.on("click", ({ latlng }) => latest.current.onPick(latlng, made));
    made.on("keydown", ({ originalEvent }) => {
      if (originalEvent.key !== "Enter") return;
      originalEvent.preventDefault();
      latest.current.onPick(made.getCenter(), made);
    });
    const observer = new ResizeObserver(() => made.invalidateSize());
    observer.observe(holder.current);
    setMap(made);
    return () => {
      observer.disconnect();
      cancelAnimationFrame(frame.current);
      made.remove();
    };
  }, []);
  useEffect(() => map && repaint(map), [map, props.paint]);

  return (
    <div class="pane">
      <div
        ref={holder}
        role="application"
        aria-label={`${props.label}. Arrow keys move, plus and minus zoom, Enter picks the centre.`}
      />
      <canvas ref={canvas} />
      <i class="crosshair" />
      <div class="pane-tools">
        <button type="button" aria-label="Zoom in" onClick={() => map?.zoomIn()}>
          <Icon name="plus" />
        </button>
        <button type="button" aria-label="Zoom out" onClick={() => map?.zoomOut()}>
          <Icon name="minus" />
        </button>
        <button type="button" aria-label="Show it all" onClick={() => map && props.fit(map)}>
          <Icon name="fit" />
        </button>
      </div>
      {props.children}
    </div>
  );
}
