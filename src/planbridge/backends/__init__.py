"""The backend interface, what adapters share, and the built-in backends."""
