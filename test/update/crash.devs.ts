// A firmware that dies before it serves anything.
throw new Error("broken at start")
