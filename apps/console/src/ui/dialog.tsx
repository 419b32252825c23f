import type { ComponentChildren, JSX } from 'preact';
import { useId, useLayoutEffect, useRef } from 'preact/hooks';

interface DialogProps {
  title: string;
  /** Escape then does not close it, as far as the browser allows that. */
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
      onClose={onClose}
    >
      <h2 id={id}>{title}</h2>
      {children}
    </dialog>
  );
}

export function closeDialogOf(element: Element | null): void {
  element?.closest('dialog')?.close();
}
