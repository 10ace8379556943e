// This file is preloaded into Stryker, whose log server names no address and would otherwise listen on every interface.
const { Server } = require('node:net');

const { listen } = Server.prototype;
Server.prototype.listen = function (...all) {
  return listen.apply(this, typeof all[0] === 'function' ? [0, '127.0.0.1', ...all] : all);
};
