/**
 * The text fields of a URL-encoded or multipart form. The Key Service's own example runs
 * `curl -F` under a URL-encoded content type. curl then adds a boundary to that type and calls
 * the parts attachments, which multipart libraries skip: hence the boundary decides here.
 */
export function parseForm(body: Buffer, contentType: string): URLSearchParams {
  const boundary = /;\s*boundary="?([^";]+)/i.exec(contentType)?.[1];
  if (!boundary) return new URLSearchParams(body.toString());

  const fields = new URLSearchParams();
  for (const part of `\r\n${body.toString()}`.split(`\r\n--${boundary}`)) {
    const headEnd = part.indexOf('\r\n\r\n');
    const name = /; *name="?([^";\r]*)/i.exec(part.slice(0, Math.max(headEnd, 0)))?.[1];
    if (name !== undefined) fields.append(name, part.slice(headEnd + 4));
  }
  return fields;
}
