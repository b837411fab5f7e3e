"""The `udn` command. Nothing here is public API."""
