import type { JSX } from 'preact';
import type { Client } from '../api/entities.js';
import { Input } from '../ui/fields.js';
import type { FormValues } from '../ui/form-values.js';

export const PASSWORD_HINT = '8 to 32 characters.';

export const contactsIn = (form: FormValues): object => ({
  email: form.text('email'),
  phoneNumber: form.text('phoneNumber'),
  zaloId: form.text('zaloId'),
});

export function Contacts({ client }: { client?: Client }): JSX.Element {
  return (
    <>
      <Input
        label="Email"
        name="email"
        defaultValue={client?.email ?? ''}
        hint="A client needs one of these three contacts."
      />
      <Input label="Phone number" name="phoneNumber" defaultValue={client?.phoneNumber ?? ''} />
      <Input label="Zalo ID" name="zaloId" defaultValue={client?.zaloId ?? ''} />
    </>
  );
}
