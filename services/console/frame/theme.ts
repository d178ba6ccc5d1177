import { createCell } from "../data/cell.js";

const STORED = "fieldcast.theme";
const system = matchMedia("(prefers-color-scheme: dark)");

type Theme = "light" | "dark";

const systemTheme = (): Theme => (system.matches ? "dark" : "light");

export const theme = createCell<Theme>("light");

function apply(): void {
  const stored = localStorage.getItem(STORED);
  const wanted = stored === "light" || stored === "dark" ? stored : systemTheme();
  document.documentElement.dataset.theme = wanted;
  theme.set(wanted);
}

/** Switching to the system's own theme goes back to following the system. */
export function switchTheme(): void {
  const other = theme.value === "dark" ? "light" : "dark";
  if (other === systemTheme()) localStorage.removeItem(STORED);
  else localStorage.setItem(STORED, other);
  apply();
}

system.addEventListener("change", apply);
apply();
