import type { ComponentChildren, JSX } from 'preact';
import { useId, useLayoutEffect, useRef } from 'preact/hooks';

const ON_PURPOSE = 'on-purpose';

interface DialogProps {
  title: string;
  /** Only `closeDialogOf` then closes it, and Escape does not. */
  insists: boolean;
  onClose: () => void;
  children: ComponentChildren;
}

/** The browser's own modal dialog, which keeps the focus inside and hands it back. */
export function Dialog({ title, insists, onClose, children }: DialogProps): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  useLayoutEffect(() => dialog.current?.showModal(), []);
  return (
    <dialog
      ref={dialog}
      aria-labelledby={id}
      onCancel={(event) => insists && event.preventDefault()}
      onClose={({ currentTarget }) => {
        // Browsers let a repeated Escape through.
        if (insists && currentTarget.returnValue !== ON_PURPOSE) currentTarget.showModal();
        else onClose();
      }}
    >
      <h2 id={id}>{title}</h2>
      {children}
    </dialog>
  );
}

export function closeDialogOf(element: Element | null): void {
  element?.closest('dialog')?.close(ON_PURPOSE);
}
