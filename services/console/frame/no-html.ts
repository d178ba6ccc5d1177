// The page's policy makes the browser refuse any text that is written as HTML. Leaflet writes this one constant as it
// loads, to learn whether there is SVG, so this module must load before it.
const LEAFLET_PROBE = "<svg/>";

interface TrustedTypes {
  createPolicy(name: string, rules: { createHTML(text: string): string | null }): unknown;
}

(globalThis as { trustedTypes?: TrustedTypes }).trustedTypes?.createPolicy("default", {
  createHTML: (text) => (text === LEAFLET_PROBE ? text : null),
});
