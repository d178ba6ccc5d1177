import type { VNode } from "preact";
import { createCell, useCell } from "../data/cell.js";
import { login } from "../data/login.js";
import { Icon } from "./icon.js";
import { Notice } from "./page.js";

const SHOWN_MS = 5000;
const MOST_SHOWN = 3;

interface Toast {
  number: number;
  text: string;
  tone: "good" | "bad";
}

const toasts = createCell<Toast[]>([]);
let told = 0;

function dismiss(toast: Toast): void {
  toasts.set(toasts.value.filter((one) => one !== toast));
}

export function dismissAll(): void {
  toasts.set([]);
}

login.listen(dismissAll);

/** Bad news stays until it is dismissed, or the person starts another action. */
export function tell(text: string, tone: Toast["tone"] = "good"): void {
  const toast = { number: ++told, text, tone };
  toasts.set([...toasts.value, toast].slice(-MOST_SHOWN));
  if (tone === "good") setTimeout(() => dismiss(toast), SHOWN_MS);
}

export function Toasts(): VNode {
  return (
    <div class="toasts" aria-live="polite">
      {useCell(toasts).map((toast) => (
        <div key={toast.number} class="toast">
          <Notice tone={toast.tone}>{toast.text}</Notice>
          <button type="button" class="plain" aria-label="Dismiss" onClick={() => dismiss(toast)}>
            <Icon name="close" />
          </button>
        </div>
      ))}
    </div>
  );
}
