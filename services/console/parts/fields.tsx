import type { ComponentProps, RefObject, VNode } from "preact";
import { useId } from "preact/hooks";
import { adjust, useAddress } from "../data/address.js";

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

export function ReasonField(): VNode {
  return <Field label="Reason" name="reason" maxLength={1000} hint="Optional. It is kept in the log." />;
}

/** Keeps its text in a parameter of the address. `resets` names the page of a list, which a new search starts again. */
export function Search({ label, name, resets }: { label: string; name: string; resets?: string }): VNode {
  return (
    <input
      type="search"
      aria-label={label}
      placeholder={label}
      spellcheck={false}
      maxLength={200}
      value={useAddress().query[name] ?? ""}
      onInput={({ currentTarget }) => adjust({ [name]: currentTarget.value, ...(resets && { [resets]: undefined }) })}
    />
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

/** A choice in a form. */
export function SelectField<Value extends string>({ hint, ...choice }: ChoiceProps<Value> & { hint?: string }): VNode {
  return (
    <div class="field">
      <span aria-hidden="true">{choice.label}</span>
      <Select {...choice} />
      {hint && <small>{hint}</small>}
    </div>
  );
}

export function FileField({ input, accept }: { input: RefObject<HTMLInputElement | null>; accept?: string }): VNode {
  return (
    <label class="field">
      <span>File</span>
      <input ref={input} type="file" accept={accept} required />
    </label>
  );
}
