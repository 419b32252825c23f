/** A submitted form, in the terms of the admin API. */
export class FormValues {
  private readonly data: FormData;

  constructor(form: HTMLFormElement) {
    this.data = new FormData(form);
  }

  /** As typed. For secrets and values, in which spaces count. */
  exact(name: string): string {
    return this.all(name)[0] ?? '';
  }

  /** Without the spaces around it, and null if nothing is left. */
  text(name: string): string | null {
    return this.exact(name).trim() || null;
  }

  /** A local time, in RFC 3339. */
  time(name: string): string | null {
    const text = this.text(name);
    return text && new Date(text).toISOString();
  }

  all(name: string): string[] {
    return this.data.getAll(name).filter((value) => typeof value === 'string');
  }
}
