export const spxpSettings = {};
