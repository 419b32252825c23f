import type { ComponentChildren, InputHTMLAttributes, JSX } from 'preact';
import { useId, useState } from 'preact/hooks';
import { withQuery } from '../api/client.js';
import { useLoad } from '../api/use-load.js';
import { firstFilledPage } from './paged-list.js';
import { useSettled } from './searched-list.js';

interface Labelled {
  label: string;
  name: string;
  hint?: ComponentChildren;
}

type Control = { id: string; name: string; 'aria-describedby'?: string };

export function Field(
  props: Labelled & { children: (control: Control) => ComponentChildren },
): JSX.Element {
  const { label, name, hint, children } = props;
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{label}</label>
      {children({ id, name, 'aria-describedby': hint ? `${id}-hint` : undefined })}
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
}

/** Names and keys are no prose. */
export const VERBATIM = { autocomplete: 'off', autocapitalize: 'off', spellcheck: false } as const;

type InputProps = Labelled &
  Pick<
    InputHTMLAttributes,
    'required' | 'defaultValue' | 'placeholder' | 'min' | 'autocomplete'
  > & {
    type?: 'text' | 'password' | 'number' | 'datetime-local';
  };

export function Input({ label, name, hint, ...input }: InputProps): JSX.Element {
  return (
    <Field {...{ label, name, hint }}>
      {(control) => <input {...VERBATIM} {...control} {...input} />}
    </Field>
  );
}

type TextAreaProps = Labelled & { required?: boolean; defaultValue?: string };

export function TextArea({ label, name, hint, ...area }: TextAreaProps): JSX.Element {
  return (
    <Field {...{ label, name, hint }}>
      {(control) => <textarea {...VERBATIM} rows={3} {...control} {...area} />}
    </Field>
  );
}

export function NewPassword({ hint = '' }: { hint?: string }): JSX.Element {
  return (
    <Input
      label="Password"
      name="password"
      type="password"
      autocomplete="new-password"
      hint={`${hint} Leave it empty to get a generated one.`}
    />
  );
}

interface SelectProps extends Labelled {
  options: Array<[value: string, label: string]>;
  initial?: string;
  required?: boolean;
  onPick?: (value: string) => void;
}

export function Select({ options, initial, required, onPick, ...field }: SelectProps): JSX.Element {
  const [picked, setPicked] = useState(initial);
  const value = options.some(([it]) => it === picked) ? picked : options[0]?.[0];
  const pick = (it: string): void => {
    setPicked(it);
    onPick?.(it);
  };
  return (
    <Field {...field}>
      {(control) => (
        <select
          {...control}
          {...{ value, required }}
          onChange={(it) => pick(it.currentTarget.value)}
        >
          {options.map(([value, label]) => (
            <option key={value} value={value}>
              {label}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}

interface PickProps<Item> extends Labelled {
  path: string;
  optionOf: (item: Item) => [value: string, label: string];
  /** Options that stand before those of the list. */
  also?: SelectProps['options'];
  initial?: string;
  /** The label of a field that narrows a long list down. */
  search?: string;
  /** What to do if the list is empty. */
  ifNone?: ComponentChildren;
}

/** A choice from one of the admin API's lists. */
export function PickFrom<Item>(props: PickProps<Item>): JSX.Element {
  const { path, optionOf, also = [], search, ifNone, hint, ...select } = props;
  const [typed, setTyped] = useState('');
  const q = useSettled(typed.trim());
  const { data, error } = useLoad(withQuery(path, { q, limit: search ? 50 : 1000 }), {
    read: firstFilledPage<Item>,
  });
  // What was listed for an earlier text must not be sent for this one.
  const items = q === typed.trim() ? (data?.items ?? []) : [];
  const options = [...new Map([...also, ...items.map(optionOf)])];
  // Enter must not send the first of many, whom nobody has chosen.
  if (also.length === 0 && options.length > 1) options.unshift(['', 'Choose…']);
  const whenEmpty = q === '' ? ifNone : 'Nothing begins with that.';
  return (
    <>
      {search && (
        <label class="field">
          <span>{search}</span>
          <input type="search" {...VERBATIM} onInput={(it) => setTyped(it.currentTarget.value)} />
        </label>
      )}
      <Select
        {...select}
        options={options}
        required={also.length === 0}
        hint={error?.message ?? (data && options.length === 0 ? whenEmpty : hint)}
      />
    </>
  );
}

interface ChecksProps extends Labelled {
  options: Array<[value: string, label: string]>;
  checked: readonly string[];
}

export function Checks({ label, name, hint, options, checked }: ChecksProps): JSX.Element {
  return (
    <fieldset class="field">
      <legend>{label}</legend>
      <div class="checks">
        {options.map(([value, text]) => (
          <label key={value}>
            <input
              type="checkbox"
              name={name}
              value={value}
              defaultChecked={checked.includes(value)}
            />
            {text}
          </label>
        ))}
      </div>
      {hint && <small>{hint}</small>}
    </fieldset>
  );
}
