import { publicUrlOf, type Settings } from '@doorward/runtime';

/** The base of every absolute URL handed out. It never comes from a request's headers. */
export class PublicUrl {
  /** Without a slash at its end. */
  base: string;

  constructor(private readonly settings: Settings) {
    this.base = publicUrlOf(settings);
  }

  /** Where port 0 was asked for, the real one is known only once the gateway listens. */
  boundTo(port: number): void {
    this.base = publicUrlOf(this.settings, port);
  }
}
