function propertyOf(thrown: unknown, name: string): unknown {
  return typeof thrown === 'object' && thrown !== null ? Reflect.get(thrown, name) : undefined;
}

/** The `code` of a system or driver error, such as `ENOENT`. */
export function codeOf(thrown: unknown): unknown {
  return propertyOf(thrown, 'code');
}

export function messageOf(thrown: unknown): string {
  // A failed connection to a name with several addresses has a code and an empty message.
  const texts = [propertyOf(thrown, 'message'), codeOf(thrown)];
  return (
    texts.find((text): text is string => typeof text === 'string' && text !== '') ?? String(thrown)
  );
}
