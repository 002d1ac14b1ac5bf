module.exports = require('../../dist/esm/react.js');
