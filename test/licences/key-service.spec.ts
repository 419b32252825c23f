import { clientResource } from './client-resource.js';
import { draftExamples } from './draft-examples.js';
import { management } from './management.js';
import { rootClients } from './root-clients.js';
import { rootLicences } from './root-licences.js';
import { Shop } from './shop.js';

// The parts share one deployment, since starting one takes longer than any of them.
const shop = new Shop();

describe('the client resource', () => clientResource(shop));
describe('clients under /root', () => rootClients(shop));
describe('licences under /root', () => rootLicences(shop));
describe('the admin API', () => management(shop));
describe("the draft's examples", () => draftExamples(shop));
