module.exports = require('../../dist/cli/vite.js').default;
