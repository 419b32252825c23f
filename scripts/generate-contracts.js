// Turns avro/ into TypeScript: a type for each record, and each message's schema as a constant.
import { mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import avro from 'avsc';

const root = join(import.meta.dirname, '..');
const primitives = {
  null: 'null',
  boolean: 'boolean',
  int: 'number',
  long: 'number',
  double: 'number',
  string: 'string',
  bytes: 'Buffer',
};
const declarations = new Map();
const constants = [];

const capitalised = (name) => name[0].toUpperCase() + name.slice(1);
const kebab = (name) => name.replace(/(?<=.)[A-Z]/g, '-$&').toLowerCase();
const comment = (doc) => (doc ? `/** ${doc} */\n` : '');
const readProtocol = promisify(avro.assembleProtocol);

function filesIn(folder, ending) {
  return readdirSync(join(root, folder), { recursive: true })
    .filter((file) => file.endsWith(ending))
    .sort()
    .map((file) => join(root, folder, file));
}

function declare(type, keyword, body) {
  const name = type.name.split('.').at(-1);
  const text = `${comment(type.doc)}export ${keyword} ${name} ${body}`;
  if ((declarations.get(name) ?? text) !== text) throw new Error(`Two types are named ${name}.`);
  declarations.set(name, text);
  return name;
}

/** The TypeScript for an Avro type. Named types are declared on the way. */
function typeScriptOf(type) {
  switch (type.typeName) {
    case 'record': {
      const fields = type.fields.map((f) => `${comment(f.doc)}${f.name}: ${typeScriptOf(f.type)};`);
      return declare(type, 'interface', `{\n${fields.join('\n')}\n}`);
    }
    case 'enum':
      return declare(type, 'type', `= ${type.symbols.map((s) => `'${s}'`).join(' | ')};`);
    case 'array':
      return `Array<${typeScriptOf(type.itemsType)}>`;
    case 'union:unwrapped':
      return type.types.map(typeScriptOf).join(' | ');
    default:
      // Maps are left out on purpose: avsc reads them into plain objects, where `__proto__` is no text.
      if (!(type.typeName in primitives)) throw new Error(`${type.typeName} is not supported.`);
      return primitives[type.typeName];
  }
}

const schemaLiteral = (type) =>
  `{ definition: ${JSON.stringify(type.schema({ exportAttrs: true }))} }`;

function addPublicRecord(file) {
  const type = avro.Type.forSchema(JSON.parse(readFileSync(file, 'utf8')));
  const name = typeScriptOf(type);
  constants.push(`export const ${name}: Schema<${name}> = ${schemaLiteral(type)};`);
}

function addProtocol({ protocol, namespace, doc, types = [], messages = {} }, heads) {
  const options = { namespace, registry: {} };
  for (const type of types) avro.Type.forSchema(type, options);
  const record = (name, fields) => avro.Type.forSchema({ type: 'record', name, fields }, options);

  const operations = Object.entries(messages).map(([name, message]) => {
    const stem = protocol + capitalised(name);
    const returnsNothing = message.response === 'null';
    const request = record(`${stem}Request`, [...heads.request, ...message.request]);
    const response = record(`${stem}Response`, [
      ...heads.request,
      ...heads.response,
      { name: 'result', type: returnsNothing ? 'null' : ['null', message.response] },
    ]);
    const result = returnsNothing
      ? 'void'
      : typeScriptOf(avro.Type.forSchema(message.response, options));
    const generics = [typeScriptOf(request), typeScriptOf(response), result].join(', ');
    const subject = `${kebab(protocol)}.${kebab(name)}-request`;
    const schemas = `${schemaLiteral(request)}, ${schemaLiteral(response)}`;
    return `${comment(message.doc)}${name}: internalOperation<${generics}>('${subject}', ${schemas}),`;
  });
  if (operations.length > 0) {
    constants.push(`${comment(doc)}export const ${protocol} = {\n${operations.join('\n')}\n};`);
  }
}

const envelope = await readProtocol(join(root, 'avro/doorward/envelope.avdl'));
const [request, response] = envelope.types.map((type) => type.fields);
filesIn('avro/kaa', '.avsc').forEach(addPublicRecord);
for (const file of filesIn('avro/doorward', '.avdl')) {
  addProtocol(await readProtocol(file), { request, response });
}

const target = join(root, 'libs/contracts/src/generated');
mkdirSync(target, { recursive: true });
writeFileSync(
  join(target, 'messages.ts'),
  [
    '// Generated from avro/ by scripts/generate-contracts.js.',
    "import { internalOperation, type Schema } from '../operation.js';",
    ...declarations.values(),
    ...constants,
  ].join('\n\n') + '\n',
);
