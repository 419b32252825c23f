export const licenceSettings = {};
