import type { VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import uPlot from "uplot";
import { useCell } from "../data/cell.js";
import { theme } from "../frame/theme.js";
import { figure, localTime, moment, NONE, whole } from "./format.js";

const FONT = '11px "Inter", system-ui, sans-serif';

export interface Series {
  label: string;
  /** The name of a colour in base.css. */
  colour: string;
  values: (number | null)[];
  look?: "area" | "dots" | "dashes";
}

interface ChartProps {
  /** What it shows, for those who cannot see it. */
  label: string;
  /** One of these two gives the places along the bottom. They must rise, or points are hidden. */
  timesMs?: number[];
  numbers?: number[];
  series: Series[];
  unit?: string;
  height: number;
}

export function Chart({ label, timesMs, numbers = [], series, unit = "", height }: ChartProps): VNode {
  const holder = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>(null);
  const data: uPlot.AlignedData = [timesMs ?? numbers, ...series.map(({ values }) => values)];
  const looks = [useCell(theme), unit, height, !timesMs, ...series.map((one) => one.label + one.look)].join();

  useEffect(() => {
    const element = holder.current;
    if (!element) return;
    const made = new uPlot(optionsOf({ series, unit, height }, timesMs !== undefined, element), data, element);
    const observer = new ResizeObserver(() => made.setSize({ width: element.clientWidth, height }));
    observer.observe(element);
    plot.current = made;
    return () => {
      observer.disconnect();
      made.destroy();
    };
  }, [looks]);
  useEffect(() => plot.current?.setData(data));

  return <div class="chart" role="img" aria-label={label} ref={holder} style={{ minHeight: `${height + 38}px` }} />;
}

function optionsOf(
  { series, unit, height }: Omit<ChartProps, "label">,
  isByTime: boolean,
  element: HTMLElement,
): uPlot.Options {
  const style = getComputedStyle(element);
  const colourOf = (name: string): string => style.getPropertyValue(`--${name}`);
  const axis = { font: FONT, stroke: colourOf("muted"), ticks: { show: false }, gap: 6 };
  return {
    width: element.clientWidth,
    height,
    ms: 1,
    padding: [8, 26, 0, 0],
    cursor: { y: false, drag: { x: false, y: false } },
    legend: { markers: { width: 0, fill: (_, index) => colourOf(series[index - 1]?.colour ?? "") } },
    scales: {
      x: isByTime ? {} : { time: false, range: (_, __, most) => [0, most + 1] },
      y: { range: (_, least, most) => [Math.min(0, least ?? 0), (most || 1) * 1.1] },
    },
    axes: [
      {
        ...axis,
        size: 24,
        space: 64,
        grid: { show: false },
        values: (_, ticks, _axis, _space, stepMs) =>
          ticks.map((at) => (isByTime ? tickOf(at, stepMs) : Number.isInteger(at) ? whole(at) : "")),
      },
      { ...axis, size: 50, grid: { stroke: colourOf("line"), width: 1 }, values: (_, ticks) => ticks.map(figure) },
    ],
    series: [
      { label: " ", value: (_, at) => (at === null ? "" : isByTime ? moment(at) : `No. ${whole(at)}`) },
      ...series.map(
        ({ label, colour, look }): uPlot.Series => ({
          label,
          stroke: colourOf(colour),
          width: look === "dots" ? 0 : 1.5,
          fill: look === "area" ? `${colourOf(colour)}22` : undefined,
          dash: look === "dashes" ? [5, 4] : undefined,
          spanGaps: true,
          points: { show: look === undefined || look === "dots", size: look ? 5 : 3, fill: colourOf(colour), width: 0 },
          value: (_plot, value, _series, index) =>
            index === null ? "" : value === null ? NONE : `${figure(value)} ${unit}`,
        }),
      ),
    ],
  };
}

function tickOf(ms: number, stepMs: number): string {
  const time = localTime(ms);
  if (stepMs >= 86_400_000) return time.slice(0, 10);
  return stepMs < 1000 ? time.slice(14) : time.slice(11, stepMs < 60_000 ? 19 : 16);
}
