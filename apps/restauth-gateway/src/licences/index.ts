import { Module } from '@nestjs/common';
import type { Protocol } from '../http/protocol.js';
import { ApplicationKeysController } from './admin/application-keys.controller.js';
import { ChannelsController } from './admin/channels.controller.js';
import { ClientsController } from './admin/clients.controller.js';
import { LicencesController } from './admin/licences.controller.js';
import { MasterKeysController } from './admin/master-keys.controller.js';
import { ScopesController } from './admin/scopes.controller.js';
import { ClientResourceController } from './key-service/client-resource.controller.js';
import { KEY_SERVICE } from './key-service/key-service.protocol.js';
import { RootClientController } from './key-service/root-client.controller.js';
import { RootLicenceController } from './key-service/root-licence.controller.js';
import { SunbirdController } from './sunbird/sunbird.controller.js';
import { SUNBIRD } from './sunbird/sunbird.protocol.js';

export const LICENCE_PROTOCOLS: Protocol[] = [KEY_SERVICE, SUNBIRD];

@Module({
  controllers: [
    ClientResourceController,
    RootClientController,
    RootLicenceController,
    SunbirdController,
    ApplicationKeysController,
    ScopesController,
    ClientsController,
    LicencesController,
    ChannelsController,
    MasterKeysController,
  ],
})
export class LicencesModule {}
