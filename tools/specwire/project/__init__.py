"""Finding, generating and caching packages, and a spec's git history."""
