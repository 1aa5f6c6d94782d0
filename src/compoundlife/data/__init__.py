"""The record of observed lifetimes, and where they are read from."""
