"""A paper of one's own, from an entry in the configuration."""
