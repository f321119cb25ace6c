// Takes the place of async-hook-domain in the joined libraries. To tell which test an uncaught error came from, that
// package tracks every promise until it is collected, which slows the whole gateway. Here the error fails the file.
let failFile

class Domain {
  /** tap makes one for each test, and the first for the file. */
  constructor(onError) {
    if (failFile) return
    failFile = onError
    process.on('uncaughtException', (error, origin) => {
      process.exitCode = 1
      failFile(error, origin)
    })
  }

  destroy() {}
}

module.exports = { Domain }
