import type { Provider, Type } from '@nestjs/common';
import { ImportLedger } from '@doorward/entities';
import { CredentialImportController } from './credential-import/credential-import.controller.js';
import { TokenImporter } from './credential-import/token-importer.js';
import { UserImporter } from './credential-import/user-importer.js';
import { DirectoryImportController } from './directory-import/directory-import.controller.js';
import { DirectoryImportService } from './directory-import/directory-import.service.js';
import { ImportedPasswords } from './directory-import/imported-passwords.js';

/** What takes in data from files. */
export const IMPORT_CONTROLLERS: Type[] = [DirectoryImportController, CredentialImportController];
export const IMPORT_PROVIDERS: Provider[] = [
  ImportedPasswords,
  DirectoryImportService,
  ImportLedger.provider('closedCredentialRows'),
  TokenImporter,
  UserImporter,
];
