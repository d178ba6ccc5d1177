import type { ComponentChildren, ComponentProps, VNode } from "preact";
import { useId, useState } from "preact/hooks";
import { Icon } from "./icon.js";

export function Field({ label, hint, ...input }: { label: string; hint?: string } & ComponentProps<"input">): VNode {
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <input
        id={id}
        aria-describedby={hint && `${id}-hint`}
        step={input.type === "number" ? "any" : undefined}
        {...input}
      />
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
}

interface ChoiceProps<Value extends string> {
  label: string;
  value: Value;
  options: [value: Value, label: string][];
  onChange(value: Value): void;
}

/** One of a few, all in sight. */
export function Switch<Value extends string>({ label, value, options, onChange }: ChoiceProps<Value>): VNode {
  return (
    <fieldset class="switch" aria-label={label}>
      {options.map(([option, text]) => (
        <button key={option} type="button" aria-pressed={option === value} onClick={() => onChange(option)}>
          {text}
        </button>
      ))}
    </fieldset>
  );
}

export function Select<Value extends string>({ label, value, options, onChange }: ChoiceProps<Value>): VNode {
  return (
    <select aria-label={label} value={value} onChange={({ currentTarget }) => onChange(currentTarget.value as Value)}>
      {options.map(([option, text]) => (
        <option key={option} value={option}>
          {text}
        </option>
      ))}
    </select>
  );
}

interface DropProps {
  accept: string;
  multiple?: boolean;
  onFiles(files: File[]): void;
  children: ComponentChildren;
}

/** Takes files that are dropped on it, or chosen by a click or the keyboard. */
export function Drop({ accept, multiple, onFiles, children }: DropProps): VNode {
  const [isOver, setOver] = useState(false);
  function take(list: FileList | null | undefined): void {
    if (list?.length) onFiles([...list].slice(0, multiple ? undefined : 1));
  }
  function hover(event: DragEvent): void {
    event.preventDefault();
    setOver(event.type === "dragover");
    if (event.type === "drop") take(event.dataTransfer?.files);
  }
  return (
    <label class={isOver ? "drop over" : "drop"} onDragOver={hover} onDragLeave={hover} onDrop={hover}>
      <Icon name="upload" />
      <span>{children}</span>
      <input
        class="unseen"
        type="file"
        accept={accept}
        multiple={multiple}
        onChange={({ currentTarget }) => {
          take(currentTarget.files);
          currentTarget.value = "";
        }}
      />
    </label>
  );
}
