"""A search for options that every state could vote for: small moves, fairly shared."""
