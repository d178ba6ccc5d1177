import { html } from "hono/html";
import type { Markup } from "#infra/html/page.js";

/** Okabe and Ito's colours, which stay apart with any colour vision. */
const COLOURS = ["#999999", "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"];
const [WIDTH, HEIGHT, LEFT, TOP, BOTTOM] = [760, 320, 56, 56, 28];
const MAX_LABELS = 8;

export interface BarChart {
  title: string;
  groups: string[];
  /** Each has a value for every group. */
  series: { name: string; values: number[] }[];
}

/** An SVG picture that needs nothing outside itself. */
export function drawBars({ title, groups, series }: BarChart): Markup {
  const most = Math.max(1, ...series.flatMap(({ values }) => values));
  const unit = 10 ** Math.floor(Math.log10(most / 4));
  const step = unit * ([1, 2, 5].find((factor) => most <= 5 * unit * factor) ?? 10);
  const ticks = Array.from({ length: Math.ceil(most / step) + 1 }, (_, index) => Number((index * step).toPrecision(6)));
  const yOf = (value: number): number =>
    Math.round(HEIGHT - BOTTOM - (value / (ticks.at(-1) ?? 1)) * (HEIGHT - BOTTOM - TOP));
  const groupWidth = (WIDTH - LEFT) / groups.length;
  const barWidth = (0.8 * groupWidth) / series.length;
  const colourOf = (index: number): string => COLOURS[index % COLOURS.length] ?? "";
  const legendWidth = (WIDTH - LEFT) / Math.max(4, series.length);
  const labelEvery = Math.ceil(groups.length / MAX_LABELS);
  return html`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" font-family="sans-serif" font-size="12">
<title>${title}</title><rect width="${WIDTH}" height="${HEIGHT}" fill="#fff"/>
<text x="${LEFT}" y="16" font-size="14" font-weight="bold">${title}</text>
${series.map(({ name }, index) => html`<rect x="${LEFT + index * legendWidth}" y="28" width="12" height="12" fill="${colourOf(index)}"/><text x="${LEFT + 17 + index * legendWidth}" y="38">${name}</text>`)}
${ticks.map((tick) => html`<path d="M${LEFT} ${yOf(tick)}H${WIDTH}" stroke="#ddd"/><text x="${LEFT - 6}" y="${yOf(tick) + 4}" text-anchor="end">${tick}</text>`)}
${groups.map((group, place) => {
  const left = LEFT + (place + 0.1) * groupWidth;
  const bars = series.map(({ name, values }, index) => {
    const value = values[place] ?? 0;
    return html`<rect x="${(left + index * barWidth).toFixed(1)}" y="${yOf(value)}" width="${barWidth.toFixed(1)}" height="${yOf(0) - yOf(value)}" fill="${colourOf(index)}"><title>${name}, ${group}: ${Math.round(value)}</title></rect>`;
  });
  const label = html`<text x="${(left + 0.4 * groupWidth).toFixed(1)}" y="${HEIGHT - 10}" text-anchor="middle">${group}</text>`;
  return html`${bars}${place % labelEvery === 0 ? label : ""}`;
})}
</svg>`;
}
