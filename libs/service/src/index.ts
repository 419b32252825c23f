export { serviceApp } from './service-app.js';
