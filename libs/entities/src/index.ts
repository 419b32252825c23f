export { Bookkeeping } from './bookkeeping.js';
export { deletedBy, newEntity, owing, owingCleanUp, type Change, type Kept } from './entity.js';
export { EntityRepository, repositoryProviders } from './entity.repository.js';
export { EntityService, type Edit } from './entity.service.js';
export { ImportLedger, isImported } from './import-ledger.js';
export { inBatches } from './in-batches.js';
export { RowImporter, differing } from './row-importer.js';
