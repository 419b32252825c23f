import avro from 'avsc';

const fingerprintOf = ({ definition }) =>
  avro.Type.forSchema(definition).fingerprint().toString('hex');

/** Each message's subject, with the fingerprints of its records. */
export function fingerprintsOf(contracts) {
  return Object.fromEntries(
    Object.values(contracts)
      .flatMap((group) => Object.values(group))
      .filter((member) => member.request ?? member.schema)
      .map(({ scope = 'event', name, request, response, schema }) => [
        `${scope} ${name}`,
        (schema ? [schema] : [request, response]).map(fingerprintOf).join(' '),
      ]),
  );
}
