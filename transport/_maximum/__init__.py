"""Maximum flow: `api` poses it, `run` brings it to the engine in whole units, and `result` holds and verifies it."""
