import type { VNode } from "preact";
import type { Role } from "#domain/access/roles.js";
import { SelectField } from "../parts/fields.js";
import { words } from "../parts/format.js";

const ROLE_HINTS = {
  operator: "Steers microscopes, and works with flights, maps and detection.",
  analyst: "Reads everything but the log, and changes nothing.",
  auditor: "Reads everything, the log too, and changes nothing.",
  admin: "May do everything, and make users and keys.",
  agent: "For the program on one microscope's workstation.",
  pipeline: "For a program that posts results.",
} satisfies Partial<Record<Role, string>>;

export type OfferedRole = keyof typeof ROLE_HINTS;

export const PEOPLE_ROLES: OfferedRole[] = ["operator", "analyst", "auditor", "admin"];

export function RoleField({
  roles,
  ...choice
}: {
  roles: OfferedRole[];
  value: OfferedRole;
  onChange(role: OfferedRole): void;
}): VNode {
  return (
    <SelectField
      label="Role"
      options={roles.map((role) => [role, words(role)])}
      hint={ROLE_HINTS[choice.value]}
      {...choice}
    />
  );
}
