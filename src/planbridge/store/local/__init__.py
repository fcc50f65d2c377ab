"""The local backend's tables and repositories."""
