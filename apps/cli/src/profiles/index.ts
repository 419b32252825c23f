import type { Command } from 'commander';
import { addProfileCommands } from './profile.commands.js';

export const PROFILE_COMMANDS: Array<(program: Command) => void> = [addProfileCommands];
