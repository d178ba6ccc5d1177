// What reports share: one page of HTML that needs nothing outside itself. `html` escapes every value.
import { html, raw } from "hono/html";

export type Markup = ReturnType<typeof html>;

const STYLE = `body{font:15px/1.45 system-ui,sans-serif;max-width:62rem;margin:2rem auto;padding:0 1rem;color:#1b2330}
dl{display:flex;flex-wrap:wrap;gap:1rem 3rem}dd{margin:0;font-size:1.7rem;font-weight:600}dt,small{color:#566172}
table{border-collapse:collapse;width:100%}th,td{text-align:left;vertical-align:top;padding:.3rem .6rem .3rem 0;border-top:1px solid #dde}
td{overflow-wrap:anywhere}td:first-child{white-space:nowrap}svg{max-width:100%}`;

export const whole = (value: number): string => Math.round(value).toLocaleString("en");

export function tableOf(heads: string[], rows: (string | null | undefined)[][]): Markup {
  return html`<table><tr>${heads.map((head) => html`<th>${head}</th>`)}</tr>
${rows.map((row) => html`<tr>${row.map((cell) => html`<td>${cell}</td>`)}</tr>\n`)}</table>`;
}

/** Each is a name and its figure. */
export function figuresOf(figures: string[][]): Markup {
  return html`<dl>${figures.map(([name, figure]) => html`<div><dt>${name}</dt><dd>${figure}</dd></div>`)}</dl>`;
}

export function pageOf(title: string, body: Markup, moreStyle = ""): Markup {
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>${title}</title>
<style>${raw(STYLE + moreStyle)}</style></head><body>
<h1>${title}</h1>
${body}
</body></html>`;
}
