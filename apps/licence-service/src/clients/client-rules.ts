import type { ContactChange, ContactKind } from '@doorward/contracts';
import { Refusal } from '@doorward/errors';
import type { InputRules } from '@doorward/input';

const SHAPES: Partial<Record<ContactKind, [shape: RegExp, inWords: string]>> = {
  email: [/^[^\s@]+@[^\s@]+$/, 'an address such as foo@mail.com'],
  phone_number: [/^(?=.*\d)[\d\s\p{Pd}+()./]+$/u, 'digits, with any of + - ( ) . / and spaces'],
};

function checkedLength(field: string, text: string, min: number, max: number): string {
  // An accent counts with its letter, whether or not the keyboard composed the two.
  const { length } = Array.from(text.normalize('NFC'));
  if (length >= min && length <= max) return text;
  throw new Refusal('invalid', `${field} must have ${min} to ${max} characters.`);
}

/** Key Service, section 4.11. */
export const checkedUsername = (text: string): string => checkedLength('username', text, 1, 16);

/** Key Service, section 4.12. */
export const checkedPassword = (field: string, text: string): string =>
  checkedLength(field, text, 8, 32);

/** An empty contact is none. */
export function checkedContacts(contacts: ContactChange[], rules: InputRules): ContactChange[] {
  return contacts.map(({ kind, value }) => {
    const text = value?.trim();
    if (!text) return { kind, value: null };
    rules.newName(kind, text);
    const [shape, inWords] = SHAPES[kind] ?? [];
    if (shape?.test(text) === false) throw new Refusal('invalid', `${kind} must be ${inWords}.`);
    return { kind, value: text };
  });
}
