import { Refusal } from '@doorward/errors';

/** Under these the token would run as a script, or go to someone other than the client. */
const HANDLED_ELSEWHERE =
  /^(javascript|vbscript|data|blob|file|filesystem|about|view-source|https?|wss?|ftps?|mailto|tel|sms|intent|jar|resource|devtools|edge|(chrome|moz|ms-browser)(-.*)?)$/i;

/** RFC 3986, section 3.1. */
export function returnSchemeOf(text: string | null): string {
  if (!text) {
    const problem =
      'return_scheme is missing. Start the sign-up from your SPXP app, which adds it.';
    throw new Refusal('invalid', problem);
  }
  if (!/^[a-z][a-z\d+.-]{0,254}$/i.test(text) || HANDLED_ELSEWHERE.test(text)) {
    throw new Refusal('invalid', "return_scheme must be a URI scheme of your app's own.");
  }
  return text;
}
